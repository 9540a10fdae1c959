"""The `uncertainty` study."""
