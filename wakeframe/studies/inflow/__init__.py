"""The `inflow` study."""
