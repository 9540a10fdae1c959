"""`wf.scan` and `wf.track`."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from wakeframe.core.errors import InputError, warning_scope, within
from wakeframe.core.parameters import Spec
from wakeframe.interfaces.lidar import Lidar
from wakeframe.interfaces.wake_tracker import WakeTracker, tracked
from wakeframe.lidar.virtual import Flight
from wakeframe.registry.building import built
from wakeframe.wake.field.wind_field import WindField, sampler_of

if TYPE_CHECKING:
    import xarray as xr


def scan(
    lidar: str | Mapping[str, Any] | Lidar, field: WindField, duration: float, seed: int = 1
) -> "xr.Dataset":
    """What a lidar measures in a wind field, as `wf.read` gives a real one's file.

    On the nacelle it turns with the rotor's yaw. On the ground the wind is from the west.
    """
    if not isinstance(field, WindField):
        raise InputError("expected a wf.WindField.", "field")
    with within("duration"):
        Spec("s", (1e-3, 1e7)).convert(duration)
    instrument, sampler = built(Lidar, lidar), sampler_of(field)
    wind, yaw = sampler.for_many_points(), partial(sampler.at_rotor, "yaw")
    diameter, hub_height = float(sampler.flow.diameter), float(sampler.flow.hub_height)
    with warning_scope():
        return Flight(instrument, wind, yaw, seed, diameter, hub_height).whole(duration)


def track(
    tracker: str | Mapping[str, Any] | WakeTracker,
    deficit: "xr.DataArray",
    *,
    diameter: float,
    hub_height: float,
) -> "xr.Dataset":
    """`centre_y` and `centre_z` in metres, and the `reason` wherever they are NaN.

    deficit: on evenly spaced y and heights z in metres, and on any other dimensions.
    """
    import xarray as xr

    if not isinstance(deficit, xr.DataArray) or not {"y", "z"} <= set(deficit.indexes):
        raise InputError("expected a DataArray on the coordinates y and z.", "deficit")
    planes = deficit.sortby(["y", "z"]).transpose(..., "y", "z")
    y, z = 2 * planes["y"].values / diameter, 2 * (planes["z"].values - hub_height) / diameter
    stack = planes.values.reshape(-1, len(y), len(z)).astype(float)
    (across, up), reason = tracked(built(WakeTracker, tracker), stack, y, z)
    like = planes.isel(y=0, z=0, drop=True)
    found = {
        "centre_y": across * diameter / 2,
        "centre_z": hub_height + up * diameter / 2,
        "reason": reason.astype(str),
    }
    variables = {key: (like.dims, np.reshape(one, like.shape)) for key, one in found.items()}
    return xr.Dataset(variables, like.coords)
