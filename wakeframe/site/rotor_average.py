"""A rotor's speed and power from the wind over its disc: Brugger et al. (2020), Eqs. 6-8."""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from wakeframe.core.errors import InputError, warn
from wakeframe.core.parameters import Array
from wakeframe.site.flow import SPEED
from wakeframe.site.turbine import Turbine

if TYPE_CHECKING:
    import xarray as xr

POINTS = 16
LEAST_COVER = 0.5  # of the disc; with less, a measured field gives NaN


@attrs.frozen(eq=False)
class RotorAverage:
    """`speed` is the mean over the disc, in m/s. `power` is in W, and NaN without a power curve."""

    speed: Array
    power: Array


@cache
def disc_points(count: int) -> tuple[Array, Array, Array]:
    """y, z and weights of Gauss's rule for the unit disc, with `count` points on `count` chords."""
    along, weights = np.polynomial.legendre.leggauss(count)
    angle = np.pi * np.arange(1, count + 1)[:, None] / (count + 1)
    areas = (np.sin(angle) ** 2 * weights).ravel()
    return (np.sin(angle) * along).ravel(), np.repeat(np.cos(angle), count), areas / areas.sum()


def rotor_average(
    turbine: Turbine,
    u: "Callable[[Array, Array], ArrayLike] | xr.DataArray",
    *,
    y: float = 0.0,
    yaw: ArrayLike = 0.0,
    air_density: ArrayLike | None = None,
    points: int = POINTS,
) -> RotorAverage:
    """For a rotor whose hub is y metres to the left, in a modelled or a measured wind.

    u: a function of flat y and heights z that returns (..., points), or a DataArray on y, z and any
    other dimensions, in which NaN marks a gap. The power coefficient at the mean speed is applied
    to the mean of the speed's cube, up to the rated power.
    """
    across, up, weights = disc_points(points)
    radius = turbine.diameter / 2
    where = (y + radius * across, turbine.hub_height + radius * up)
    wind = np.asarray(u(*where), float) if callable(u) else _interpolated(u, *where)
    if wind.shape[-1:] != weights.shape:
        raise InputError(
            f"expected a speed for each of {len(weights)} points, on the last axis.", "u"
        )
    cover: Any = 1.0
    if not np.isfinite(wind.sum()):
        cover, wind = np.isfinite(wind) @ weights, np.where(np.isfinite(wind), wind, 0)
        if cover.min() < 0.9:
            warn(
                "The field covers less than 90 % of a rotor. The mean is over the rest, and NaN "
                "where that is less than half."
            )
        cover = np.where(cover < LEAST_COVER, np.nan, cover)
    speed, cube = wind @ weights / cover, (wind * wind * wind) @ weights / cover
    if not turbine.has("power"):
        return RotorAverage(speed, np.nan * speed)
    known = np.nan_to_num(speed).clip(*SPEED.range)
    power = turbine.power(known, air_density, yaw=yaw)
    gained = np.clip(power * cube / np.maximum(known, 1e-9) ** 3, 0, turbine.rated_power)
    return RotorAverage(speed, gained + np.minimum(power, 0))  # standby power is not the wind's


def _interpolated(field: "xr.DataArray", y: Array, z: Array) -> Array:
    import xarray as xr

    if not isinstance(field, xr.DataArray) or not {"y", "z"} <= set(field.indexes):
        raise InputError("expected a function, or a DataArray on the coordinates y and z.", "u")
    points = {"y": xr.DataArray(y, dims="_point"), "z": xr.DataArray(z, dims="_point")}
    return field.astype(float).interp(points).transpose(..., "_point").values
