"""The `virtual_lidar` study."""
