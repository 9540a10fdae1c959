"""The `compare` study."""
