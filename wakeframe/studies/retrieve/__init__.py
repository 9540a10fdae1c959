"""The `retrieve` study."""
