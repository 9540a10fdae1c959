"""The `calibrate` study."""
