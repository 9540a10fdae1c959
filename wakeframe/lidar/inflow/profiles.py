"""The wind at each height above a lidar on the ground, from its DBS or VAD scans."""

import numpy as np

from wakeframe.core.parameters import Array
from wakeframe.lidar.geometry import WEST
from wakeframe.lidar.inflow.probes import Probes

STEEPEST = np.sin(np.radians(85))
LEAST_SPREAD = 0.05  # the beams' root mean square component in the direction that they see worst
QUANTITIES = ("profile_speed", "profile_direction", "profile_w")


def profile(probes: Probes) -> dict[float, Array]:
    """QUANTITIES at the heights of one slanted beam's gates. w is NaN if it was taken as 0."""
    rise, heights = probes.along[2], probes.place[2]
    slanted = rise < STEEPEST
    if not slanted.any():
        return {}
    usual = np.quantile(rise[slanted], 0.5, method="nearest")
    levels = np.unique(heights[np.abs(rise - usual) < 1e-4].round())
    level = np.searchsorted((levels[1:] + levels[:-1]) / 2, heights)
    reach = np.diff(levels).max() / 2 if len(levels) > 1 else 1
    level[np.abs(heights - levels[level]) > reach] = -1
    found = {}
    for index, height in enumerate(levels):
        own = level == index
        weight = np.sqrt(probes.count[own] / probes.count[own].sum())
        beams = (weight * probes.along[:, own]).T
        for unknowns in (3, 2):
            wind, _, _, spread = np.linalg.lstsq(beams[:, :unknowns], weight * probes.speed[own])
            # Steep beams see too much of w for it to be left out.
            may_be_level = unknowns == 3 or usual < 0.5
            if len(spread) == unknowns and spread.min() >= LEAST_SPREAD and may_be_level:
                u, v, w = (*wind, np.nan)[:3]
                direction = (WEST - np.degrees(np.arctan2(v, u))) % 360
                found[float(height)] = np.array([np.hypot(u, v), direction, w])
                break
    return found
