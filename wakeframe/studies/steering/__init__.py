"""The `steering` study."""
