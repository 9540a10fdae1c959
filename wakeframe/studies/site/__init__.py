"""The `site` study."""
