"""How far a virtual lidar's retrieval is from the wind that it flew through."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from wakeframe.core.errors import muted
from wakeframe.core.parameters import Array
from wakeframe.lidar.retrieval.scans import Retrieval
from wakeframe.lidar.virtual import START, Wind
from wakeframe.site.flow import Flow

Centre = Callable[[Array, Array], Array]  # y and z from the hub on (2, n), at flat x and time

PLANES_AT_ONCE = 32
SCORES = {
    "accepted": ("1", "share of the scans of that distance in which a centre was found"),
    "centre_rmse": ("m", "root mean square distance of the found centre from the true one"),
    "centre_r2": ("1", "coefficient of determination of the lateral path"),
    "max_deficit_retrieved": ("1", "largest deficit in the frame that the tracker follows"),
    "max_deficit_true": ("1", "the same at points, around the true centre"),
    "variance_ratio": ("1", "retrieved over true variance of u, over the rotor's disc"),
    "variance_ratio_unfiltered": ("1", "the same with the variance from the Doppler spectra"),
}


def scores(
    found: xr.Dataset, retrieval: Retrieval, flow: Flow, wind: Wind, centre: Centre | None
) -> xr.Dataset:
    """On x. Without a known centre, the truth is what the tracker finds in a perfect plane."""
    middle = (found["time"].values - START) / np.timedelta64(1, "s")
    rows, paths = [], np.full((2, *found["centre_y"].shape), np.nan)
    for index, x in enumerate(retrieval.stations):
        here = found.isel(x=index)
        time = middle + here["centre_delay"].values
        measured = np.array([here["centre_y"], here["centre_z"] - flow.hub_height])
        if not (kept := np.isfinite(measured[0])).any():
            rows.append({"accepted": 0.0})
            continue
        with muted():
            scanned = (here["reason"] != "not scanned").values
            when = time[scanned]
            if centre:
                paths[:, scanned, index] = centre(np.full(len(when), x), when)
            else:
                paths[:, scanned, index] = _tracked(retrieval, flow, wind, x, when)
            true = paths[:, kept, index]
            followed = np.where(np.isnan(measured[:, kept]), 0, np.nan_to_num(true))
            row = _path_scores(measured[:, kept], true)
            row |= _field_scores(here, flow, wind, x, when, time[kept], followed)
        rows.append(row | {"accepted": kept.sum() / scanned.sum()})
    variables: dict[str, Any] = {k: ("x", [row.get(k, np.nan) for row in rows]) for k in SCORES}
    variables["true_centre_y"] = (("scan", "x"), paths[0])
    variables["true_centre_z"] = (("scan", "x"), flow.hub_height + paths[1])
    return xr.Dataset(variables)


def _deficit(wind: Wind, flow: Flow, x: float, y: Array, z: Array, time: Array) -> Array:
    """On the broadcast shape."""
    points = np.broadcast_arrays(x, y, z, time)
    u = wind(*(np.array(one, float).ravel() for one in points))[0].reshape(points[0].shape)
    return 1 - u / np.where(z > 0, flow.ambient_speed(z), np.nan)


def _tracked(retrieval: Retrieval, flow: Flow, wind: Wind, x: float, time: Array) -> Array:
    cells, found = retrieval.cells, []
    for times in np.array_split(time, len(time) // PLANES_AT_ONCE + 1):
        planes = _deficit(wind, flow, x, cells.y[:, None], cells.z, times[:, None, None])
        found.append(retrieval.centres(planes)[0])
    return np.hstack(found)


def _path_scores(measured: Array, true: Array) -> dict[str, float]:
    known = np.isfinite(true[0])
    if not known.any():
        return {}
    squares, spread = (measured - true)[:, known] ** 2, true[0, known].var()
    return {
        "centre_rmse": np.sqrt(np.nansum(squares, axis=0).mean()),
        "centre_r2": 1 - squares[0].mean() / spread if spread > 1e-9 else np.nan,
    }


def _field_scores(
    here: xr.Dataset, flow: Flow, wind: Wind, x: float, scanned: Array, kept: Array, centre: Array
) -> dict[str, float]:
    """At the cells of a rotor's disc that the lidar saw, and at the times of its scans."""
    found = {"max_deficit_retrieved": here["max_deficit"].item()}
    if "condition" in here.dims:
        here = here.isel(condition=0)
        y, z = np.meshgrid(here["y"], here["z"], indexing="ij")
        disc = np.hypot(y, z - flow.hub_height) <= flow.radius
        if (seen := disc & here["deficit"].notnull().values).any():
            followed = y[seen] + centre[0, :, None], z[seen] + centre[1, :, None]
            deficit = _deficit(wind, flow, x, *followed, kept[:, None])
            found["max_deficit_true"] = np.ma.masked_invalid(deficit).mean(axis=0).max()
        if (seen := disc & here["u_std"].notnull().values).any():
            deficit = _deficit(wind, flow, x, y[seen], z[seen], scanned[:, None])
            variance = np.ma.masked_invalid(deficit).var(axis=0)
            true = np.sum(variance * flow.ambient_speed(z[seen]) ** 2)
            for suffix in ("", "_unfiltered") if true > 1e-9 else ():
                retrieved = np.sum(here[f"u_std{suffix}"].values[seen] ** 2)
                found[f"variance_ratio{suffix}"] = retrieved / true
    return found
