"""The `loads` study."""
