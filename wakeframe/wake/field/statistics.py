"""Statistics of wakes in time, over their seeds."""

import xarray as xr

from wakeframe.core.parameters import Array
from wakeframe.turbulence.spectra import band_spectrum


def path_spectrum(series: Array, dt: float, passage: float) -> tuple[Array, Array]:
    """Strouhal numbers, and the mean spectrum of series on (seed, time) over their variance.

    passage: D / U, in s.
    """
    frequency, spectra = band_spectrum(series, dt)
    variance = max(series.var(axis=1).mean(), 1e-30)
    return frequency * passage, spectra.mean(axis=0) / variance / passage


def pooled(sigma: xr.DataArray) -> xr.DataArray:
    """The standard deviation of all seeds together."""
    return (sigma**2).mean("seed") ** 0.5
