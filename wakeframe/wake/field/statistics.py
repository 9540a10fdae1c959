"""Statistics of wakes over time and over seeds."""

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


def by_plane(results: xr.Dataset) -> xr.Dataset:
    """The rotor's means, the centre's mean and spread in time, and the ambient turbulence."""
    centres = {
        f"{name}_{statistic}": getattr(results[name], statistic)("time", skipna=False)
        for name in ("centre_y", "centre_z")
        for statistic in ("mean", "std")
    }
    ambient = {
        f"ambient_sigma_{c}": results["sigma_achieved"].sel(component=c, drop=True) for c in "uvw"
    }
    return results[["u_eff", "sigma_eff"]].assign(centres | ambient)


def pooled(sigma: xr.DataArray) -> xr.DataArray:
    """The standard deviation of all seeds together."""
    return (sigma**2).mean("seed") ** 0.5
