"""From an instrument's angles to the wind's frame."""

import numpy as np

from wakeframe.core.parameters import Array, Value
from wakeframe.interfaces.lidar import Lidar

WEST = 270.0  # the wind direction at which a ground lidar's east and north are x and y


def rays(
    lidar: Lidar, azimuth: Array, elevation: Array, turn: Value, hub_height: float
) -> tuple[Array, Array]:
    """Each ray's origin in metres and its unit vector, both on (3, rays).

    turn: how far the mount is turned anticlockwise from the wind, in degrees. That is a nacelle's
    yaw, or for a lidar on the ground the wind direction less WEST.
    """
    bearing, rise = np.radians(azimuth - lidar.downwind_azimuth), np.radians(elevation)
    # Complex numbers turn a pair of axes at a time: first x and z by the tilt, then x and y.
    tilt = np.exp(1j * np.radians(lidar.tilt))
    upright = (np.cos(rise) * np.cos(bearing) + 1j * np.sin(rise)) * tilt
    spin = np.exp(1j * np.radians(turn)) * np.ones_like(bearing)
    level = (upright.real - 1j * np.cos(rise) * np.sin(bearing)) * spin
    foot = complex(*lidar.position[:2]) * spin
    height = lidar.position[2] + hub_height * (lidar.mount == "nacelle")
    origin = np.array([foot.real, foot.imag, np.full(len(foot), height)])
    return origin, np.array([level.real, level.imag, upright.imag])
