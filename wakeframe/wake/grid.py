"""The solver's grid. It is the same for every wake, so no result depends on its batch."""

from functools import cache

import numpy as np

from wakeframe.parameters import Array

CORE_TUBES = 20
OUTERMOST = 150  # in radii of the start profile, measured by mass flux
FARTHEST = 1000  # rotor radii

# Short steps let a top hat relax. The published filter functions have their corners at 4, 6, 8,
# 12 and 20 R, and each of those ends a step.
FIRST_NODES = [0, 0.02, 0.05, 0.1, 0.18, 0.3, 0.48, 0.72, 1]
STRETCHES = [(4, 10), (8, 16), (12, 10), (20, 14)]  # (end, steps)
FAR_GROWTH = 1.045


@cache
def tube_edges(refinement: int) -> Array:
    """Stream-function values of the tubes' edges; the start profile ends at about 1."""
    even = np.linspace(0, 1, CORE_TUBES * refinement + 1)
    radii = list(even + 0.3 * even * (1 - even))  # closer together towards the shear layer
    while radii[-1] < OUTERMOST:
        stretch = min(0.09 + 0.012 * radii[-1], 0.5)
        radii.append(radii[-1] + (0.06 + stretch * (radii[-1] - 1)) / refinement)
    return np.square(radii)


def step_ends(refinement: int, distance: float) -> Array:
    """Distances in rotor radii, from 0 to the first at or beyond `distance`."""
    nodes = _all_step_ends(refinement)
    return nodes[: max(int(nodes.searchsorted(distance)), 1) + 1]


@cache
def _all_step_ends(refinement: int) -> Array:
    nodes = list(FIRST_NODES)
    for end, steps in STRETCHES:
        nodes.extend(np.linspace(nodes[-1], end, steps + 1)[1:])
    while nodes[-1] < FARTHEST:
        nodes.append(nodes[-1] * FAR_GROWTH)
    index = np.arange((len(nodes) - 1) * refinement + 1) / refinement
    return np.interp(index, np.arange(len(nodes)), nodes)
