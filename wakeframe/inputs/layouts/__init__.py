"""What a layout is read from: tables, windIO farms, and places on the globe."""
