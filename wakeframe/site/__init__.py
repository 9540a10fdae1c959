"""The turbine and the air that it stands in."""
