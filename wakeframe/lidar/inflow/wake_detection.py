"""Telling wakes from free wind by their turbulence: Conti et al. (2020), section 3.4."""

import numpy as np

from wakeframe.core.parameters import Array
from wakeframe.lidar.inflow.probes import Probes

PERCENTILE_99 = 2.3263  # of the standard normal distribution
LEAST_FREE = 10  # periods, to fit a threshold
NEARBY = 0.25  # of the distance: ranges this close to it are pooled
OUTER = 0.6  # of the widest beam's angle
LEAST_SIDEWAYS = 0.05  # of a unit vector


def side_intensities(probes: Probes, variance: Array, distance: float) -> tuple[float, float]:
    """Eq. 17's TI of the outer beams to the left and right, near this distance upwind in metres.

    The paper uses the upper beams alone. The lower ones are added where both sides have them,
    since veer moves the top of a full wake to one side.
    """
    upwind, (_, left, up) = -probes.place[0], probes.along
    known = np.isfinite(variance) & (np.abs(left) > LEAST_SIDEWAYS) & (probes.speed < 0)
    if not known.any():
        return np.nan, np.nan
    nearest = upwind[known][np.abs(upwind[known] - distance).argmin()]
    known &= np.abs(upwind - nearest) <= NEARBY * nearest
    known &= np.abs(left) >= OUTER * np.abs(left[known]).max()
    for half in (up > -LEAST_SIDEWAYS, up <= -LEAST_SIDEWAYS):
        if len(np.unique(left[known & half] > 0)) < 2:
            known &= ~half
    if not known.any():
        return np.nan, np.nan
    one, other = (
        np.average(variance[side] / probes.speed[side] ** 2, weights=probes.count[side])
        for side in (known & (left > 0), known & (left < 0))
    )
    return float(np.sqrt(one)), float(np.sqrt(other))


def relative_difference(left: Array, right: Array) -> Array:
    return 2 * (left - right) / np.maximum(left + right, 1e-12)


def normal_limits(values: Array) -> tuple[float, float]:
    """The 1st and 99th percentiles of the fitted distribution; NaN from too few values."""
    values = values[np.isfinite(values)]
    if len(values) < LEAST_FREE:
        return np.nan, np.nan
    reach = PERCENTILE_99 * values.std(ddof=1)
    return values.mean() - reach, values.mean() + reach


def log_normal_limit(values: Array) -> float:
    return float(np.exp(normal_limits(np.log(values[values > 0]))[1]))


def lidar_classes(
    left: Array, right: Array, ti: float, ti_difference: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each period's class and the side of a partial wake, given the two thresholds."""
    difference = relative_difference(left, right)
    tests = [
        np.isnan(difference + ti + ti_difference),
        np.abs(difference) > ti_difference,
        np.minimum(left, right) > ti,
    ]
    wake = np.select(tests, ["", "partial", "full"], "free")
    return wake, np.where(wake == "partial", np.where(difference > 0, "left", "right"), "")


def mast_classes(ti: Array, shear: Array, highest_ti: float, lowest_shear: float) -> np.ndarray:
    """A wake raises a mast's TI, and lowers the shear below the hub. Either sign is enough."""
    tests = [np.isnan(ti + highest_ti), (ti > highest_ti) | (shear < lowest_shear)]
    return np.select(tests, ["", "waked"], "free")
