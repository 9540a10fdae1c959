"""When the air that is at x now left the rotor."""

import numpy as np

from wakeframe.core.parameters import Array
from wakeframe.site.history import History

RESOLUTION = 0.01  # rotor diameters; distances closer than this share one search


def release_times(
    x: Array, time: Array, speed: float, share: float, history: History | None, diameter: float
) -> Array:
    """For slices that each keep `share` of the speed at their release. x is in metres.

    A slice that catches up with slower ones absorbs them: what is at x is always the latest slice
    that has got there.
    """
    if history is None or history.speed is None:
        return time - x / (share * speed)
    release, slowness = np.empty_like(time), 1 / (share * history.speed)
    groups = np.rint(x / (RESOLUTION * diameter))
    order = np.argsort(groups, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1):
        here = groups[rows[0]] * RESOLUTION * diameter
        margin = 1 + 2 * abs(here) * slowness.max()  # so far out that nothing is overtaken
        left = np.r_[history.time[0] - margin, history.time, history.time[-1] + margin]
        left, arrival = _survivors(left, left + here * np.pad(slowness, 1, "edge"))
        found = time[rows] - np.interp(time[rows], arrival, arrival - left)
        release[rows] = found - (x[rows] - here) * np.interp(found, history.time, slowness)
    return release


def _survivors(left: Array, arrival: Array) -> tuple[Array, Array]:
    """The stretches of the broken line arrival(left) that no later slice undercuts."""
    earliest = np.minimum.accumulate(arrival[::-1])[::-1]
    kept = arrival <= earliest
    cut = np.flatnonzero(kept[:-1] & ~kept[1:])  # these stretches end between two samples
    share = (earliest[cut + 1] - arrival[cut]) / (arrival[cut + 1] - arrival[cut])
    left = np.insert(left, cut + 1, left[cut] + share * (left[cut + 1] - left[cut]))
    arrival, kept = np.insert(arrival, cut + 1, earliest[cut + 1]), np.insert(kept, cut + 1, True)
    return left[kept], arrival[kept]
