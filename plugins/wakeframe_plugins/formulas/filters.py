"""The filter functions that switch the eddy viscosity on behind the rotor. x is in R."""

import numpy as np

import wakeframe as wf


def linear_f1(x: wf.Array) -> wf.Array:
    """Reinwardt et al. (2020), Eq. 15."""
    return np.minimum(x / 4, 1)


def iec_f1(x: wf.Array) -> wf.Array:
    """Reinwardt et al. (2020), Eq. 10."""
    t = np.minimum(x / 8, 1) ** 1.5
    return t - np.sin(2 * np.pi * t) / (2 * np.pi)


def iec_f2(x: wf.Array) -> wf.Array:
    """Reinwardt et al. (2020), Eq. 11."""
    rising = 0.025 * np.maximum(x, 4) - 0.0375 + 0.00105 * np.maximum(x - 12, 0) ** 3
    return np.where(x < 20, rising, 1.0)


def keck_f2(x: wf.Array) -> wf.Array:
    """Reinwardt et al. (2020), Eq. 16."""
    return 1 - 0.965 * np.exp(-0.35 * np.maximum(x / 2 - 2, 0))
