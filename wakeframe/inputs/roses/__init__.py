"""The forms that files give a wind rose in: tables, matrices and arrays with named axes."""
