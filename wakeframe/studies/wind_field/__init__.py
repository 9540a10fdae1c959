"""The `wind_field` study."""
