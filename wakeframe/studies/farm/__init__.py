"""The `farm` study."""
