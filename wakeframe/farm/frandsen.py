"""Turbulence in a farm as IEC 61400-1, Annex E, has it from Frandsen (2007)."""

import numpy as np

from wakeframe.core.parameters import Array
from wakeframe.farm.plant import Plant
from wakeframe.farm.winds import Winds

NEIGHBOURS = 24  # only the nearest wake counts, and a farther one is all but always hidden


def frandsen_sigma(plant: Plant, winds: Winds) -> Array:
    """The deviation of u on (condition, turbine), in the nearest wake that is seen upwind."""
    from scipy.spatial import KDTree

    count = len(plant.names)
    ranks = list(range(1, min(NEIGHBOURS + 1, count) + 1))
    gaps, others = KDTree(plant.places).query(plant.places, ranks)
    towards = plant.places[others] - plant.places[:, None]
    bearing, spacing = np.degrees(np.arctan2(*towards.T).T), gaps / (2 * plant.radius[others])
    has_wake = plant.running[others] & (gaps > 0)
    half_angle = (np.degrees(np.arctan2(1, spacing)) + 10) / 2 * has_wake
    owner, direction, weight = winds.swung()
    directions, which = np.unique(direction, return_inverse=True)
    distance, source = np.empty((len(directions), count)), np.empty((len(directions), count), int)
    for index, one in enumerate(directions):
        seen = np.where(np.abs((bearing - one + 180) % 360 - 180) < half_angle, spacing, np.inf)
        distance[index] = seen.min(axis=1)
        source[index] = others[np.arange(count), seen.argmin(axis=1)]
    speed, ambient_ti, density = map(winds.at_turbines, ("speed", "ti", "air_density"))
    # Turbines of one kind in one wind share their thrust.
    kinds = plant.kind if winds.local else np.arange(len(plant.kinds))
    source = source if winds.local else plant.kind[source]
    ct = plant.thrust(kinds, speed * np.ones(len(kinds)), density, winds.ct[:, None])
    root = np.sqrt(ct * winds.factor("running"))
    found = np.zeros((len(winds), count))
    for some in np.array_split(np.arange(len(owner)), len(owner) * count // 2**16 + 1):
        own, row = owner[some], which[some]
        thrust = root[own[:, None], source[row]]
        added = thrust / (1.5 * thrust + 0.8 * distance[row])
        ti = np.sqrt(ambient_ti[own] ** 2 + added**2)
        parts = weight[some, None] * speed[own] * ti
        rows, starts = np.unique(own, return_index=True)
        found[rows] += np.add.reduceat(parts, starts)
    return found
