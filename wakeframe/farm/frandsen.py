"""Turbulence in a farm as IEC 61400-1, Annex E, has it from Frandsen (2007)."""

import numpy as np

from wakeframe.farm.layout import Layout
from wakeframe.farm.winds import Winds
from wakeframe.parameters import Array

NEIGHBOURS = 24  # only the nearest wake counts, and a farther one is all but always hidden


def frandsen_sigma(layout: Layout, winds: Winds, running: np.ndarray) -> Array:
    """The deviation of u on (condition, turbine), in the nearest wake that is seen upwind."""
    from scipy.spatial import KDTree

    count = len(layout.names)
    gaps, others = KDTree(layout.places).query(
        layout.places, list(range(1, min(NEIGHBOURS + 1, count) + 1))
    )
    towards = layout.places[others] - layout.places[:, None]
    bearing, spacing = np.degrees(np.arctan2(*towards.T).T), gaps / (2 * layout.radius[others])
    half_angle = (np.degrees(np.arctan2(1, spacing)) + 10) / 2 * (running[others] & (gaps > 0))
    owner, direction, weight = winds.swung()
    directions, which = np.unique(direction, return_inverse=True)
    distance, source = np.empty((len(directions), count)), np.empty((len(directions), count), int)
    for row, one in enumerate(directions):
        seen = np.where(np.abs((bearing - one + 180) % 360 - 180) < half_angle, spacing, np.inf)
        distance[row], source[row] = (
            seen.min(axis=1),
            layout.kind[others[np.arange(count), seen.argmin(axis=1)]],
        )
    kinds = np.arange(len(layout.kinds))[:, None] * np.ones(len(winds), int)
    speed, density, ct = (
        np.broadcast_to(one, kinds.shape) for one in (winds.speed, winds.air_density, winds.ct)
    )
    root = np.sqrt(
        ct
        if np.isfinite(ct).all()
        else np.where(np.isnan(ct), layout.curve("ct", kinds, speed, density), ct)
    )
    found = np.zeros((len(winds), count))
    for some in np.array_split(np.arange(len(owner)), len(owner) * count // 2**20 + 1):
        own, row = owner[some, None], which[some]
        thrust = root[source[row], own]
        intensity = np.hypot(winds.ti[own], thrust / (1.5 * thrust + 0.8 * distance[row]))
        np.add.at(found, owner[some], weight[some, None] * winds.speed[own] * intensity)
    return found
