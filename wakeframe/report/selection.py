"""Which part of large or incomplete results a figure shows."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

MOST_DISTANCES = 4
MOST_POINTS = 1500  # of a time series


def evenly(count: int, most: int) -> np.ndarray:
    """At most so many indices, from the first to the last."""
    return np.unique(np.linspace(0, count - 1, most).round().astype(int))


def at_most(results: xr.Dataset, dim: str, most: int) -> xr.Dataset:
    return results.isel({dim: evenly(results.sizes[dim], most)})


def some_distances(results: xr.Dataset) -> xr.Dataset:
    return at_most(results.sortby("x"), "x", MOST_DISTANCES)


def thinned(results: xr.Dataset) -> xr.Dataset:
    return results.isel(time=slice(None, None, results.sizes["time"] // MOST_POINTS + 1))


def stacked(results: xr.Dataset, names: Iterable[str], *dims: str) -> np.ndarray:
    """Variables on (name, *dims, the other dimensions)."""
    return np.array([results[name].transpose(*dims, ...).values for name in names])


def first_made(results: xr.Dataset, name: str, *dims: str) -> xr.Dataset:
    """At the first place along these dimensions where a variable has values."""
    made = results[name].notnull().any(set(results[name].dims) - set(dims)).transpose(*dims)
    place = np.unravel_index(made.values.argmax(), made.shape)
    return results.isel(dict(zip(dims, place, strict=True)))
