"""The solver's grid. It is the same for every wake, so no result depends on its batch."""

from functools import cache

import numpy as np

from wakeframe.core.parameters import Array

CORE_TUBES = 32
OUTERMOST = 150  # in radii of the start profile, measured by mass flux
FARTHEST = 1000  # rotor radii

# The published filter functions have their corners at 4, 6, 8, 12 and 20 R, and each of those ends
# a step. The first stretch's steps grow from nothing, so that a top hat can relax.
STRETCHES = [(4, 24), (8, 16), (12, 8), (20, 14)]  # (end, steps)
FAR_GROWTH = 1.045

# A closure's `gradient_factor` is tabulated between these powers of two, and held beyond them.
FIRST_OCTAVE, LAST_OCTAVE = -16, 6
KNOTS_PER_OCTAVE = 4


@cache
def tube_edges(refinement: int) -> Array:
    """Stream-function values of the tubes' edges; the start profile ends at about 1."""
    even = np.linspace(0, 1, CORE_TUBES * refinement + 1)
    # Closer together towards the axis, where a blade's root leaves narrow peaks.
    radii = list(even - 0.3 * even * (1 - even))
    while radii[-1] < OUTERMOST:
        stretch = min(0.09 + 0.012 * radii[-1] + 0.0005 * radii[-1] ** 2, 1)
        radii.append(radii[-1] + (0.06 + stretch * (radii[-1] - 1)) / refinement)
    return np.square(radii)


@cache
def gradient_knots(refinement: int) -> Array:
    """Values of |du/dr| on (1, knots), evenly spaced within each octave."""
    count = KNOTS_PER_OCTAVE * refinement
    octave, knot = np.divmod(np.arange(FIRST_OCTAVE * count, LAST_OCTAVE * count + 1), count)
    knots = np.ldexp(1 + knot / count, octave)[None]
    knots.flags.writeable = False  # plugins share it
    return knots


def step_ends(refinement: float, distance: float) -> Array:
    """Distances in rotor radii, from 0 to the first at or beyond `distance`."""
    nodes = _all_step_ends(refinement)
    return nodes[: max(int(nodes.searchsorted(distance)), 1) + 1]


@cache
def _all_step_ends(refinement: float) -> Array:
    (first_end, first_steps), *others = STRETCHES
    nodes = list(first_end * np.linspace(0, 1, round(first_steps * refinement) + 1) ** 2)
    for end, steps in others:
        nodes.extend(np.linspace(nodes[-1], end, round(steps * refinement) + 1)[1:])
    while nodes[-1] < FARTHEST:
        nodes.append(nodes[-1] * FAR_GROWTH ** (1 / refinement))
    return np.array(nodes)
