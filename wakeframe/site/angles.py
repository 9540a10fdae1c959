"""Directions in degrees."""

import numpy as np

from wakeframe.core.parameters import Array, Value


def difference(a: Value, b: Value) -> Array:
    """a - b the short way round, from -180 to 180."""
    return np.asarray((a - b + 180) % 360 - 180)


def bearing(sine: Value, cosine: Value) -> Array:
    """From 0 up to 360; rounding never turns north into 360."""
    return np.asarray(np.degrees(np.arctan2(sine, cosine)), float).round(9) % 360


def circular_std(sine: Value, cosine: Value) -> Array:
    """From the means of the unit vectors' components."""
    return np.degrees(np.sqrt(np.abs(2 * np.log(np.clip(np.hypot(sine, cosine), 1e-300, 1)))))


def in_sectors(direction: Value, sectors: Array) -> np.ndarray:
    """Each pair runs clockwise, so 350 to 10 holds north and 0 to 360 holds all."""
    start, end = sectors.reshape(-1, 2).T
    width = np.where(abs(end - start) >= 360, 360, (end - start) % 360)
    return ((np.asarray(direction)[..., None] - start) % 360 <= width).any(axis=-1)
