"""Puts the results of a study's pieces together, with NaN where one is missing."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

Where = Mapping[Any, Any]  # by dimension: a number, or the slice or list along a part's own
Part = tuple[Where, xr.Dataset]


def assembled(parts: Iterable[Part], **sizes: int) -> xr.Dataset:
    """A dimension that is given by a number comes before a part's own."""
    variables: dict[Any, tuple[tuple[Any, ...], np.ndarray]] = {}
    coordinates: dict[Any, Any] = {}
    attributes: dict[str, Any] = {}
    texts = set()
    for where, part in parts:
        added = [dim for dim, index in where.items() if isinstance(index, int)]
        for name, own in part.data_vars.variables.items():
            dims = (*added, *own.dims)
            if name not in variables:
                shape = [sizes[str(dim)] if dim in where else own.sizes[dim] for dim in dims]
                variables[name] = dims, _gaps(shape, own.dtype)
                texts |= {name} if own.dtype.kind == "U" else set()
            index = [where.get(dim, slice(None)) for dim in dims]
            variables[name][1][tuple(index)] = own.values
        coordinates = dict(part.coords.variables) | coordinates
        attributes |= part.attrs
    for name in texts:
        variables[name] = variables[name][0], variables[name][1].astype(str)
    return xr.Dataset(variables, coordinates, attributes)


def _gaps(shape: list[int], dtype: np.dtype) -> np.ndarray:
    if dtype.kind == "U":
        return np.full(shape, "", object)
    return np.full(shape, np.nan, dtype if dtype.kind == "f" else float)


def span(indices: list[int]) -> slice:
    """Of neighbours."""
    return slice(indices[0], indices[-1] + 1)
