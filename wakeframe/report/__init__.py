"""Tables, figures and the HTML page. Everything is drawn from the results alone."""
