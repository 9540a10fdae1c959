"""The `sensitivity` study."""
