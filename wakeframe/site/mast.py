"""A whole mast's channels, reduced to the conditions of each period."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from wakeframe.core.errors import InputError
from wakeframe.core.parameters import Array
from wakeframe.site import angles, sensors
from wakeframe.site.periods import Periods
from wakeframe.site.sensors import Processing, Statistics

GAS_CONSTANT = 287.05  # of dry air, J / (kg K)
AVERAGED_FROM = 30.0  # s between records; slower ones are a logger's means
UNKNOWN_HEIGHT = 0.0

STATISTICS = (
    *("height", "speed", "sigma_u", "sigma_v", "sigma_w", "direction", "direction_std", "shear"),
    *("veer_rate", "friction_velocity", "heat_flux", "obukhov_length", "z_over_l", "air_density"),
    *("availability", "spikes"),
)


class Channel(NamedTuple):
    quantity: str
    height: float
    name: str


Records = Mapping[Channel, Array]


def statistics(
    periods: Periods,
    records: Records,
    step: float,
    length: float,
    how: Processing,
    height: float | None,
    stability_height: float | None,
) -> Statistics:
    """All of STATISTICS, NaN where the mast cannot tell. `step` and `length` are in seconds.

    The level nearest to `height`, or the highest, gives the speed and the turbulence.
    """
    averaged = step >= AVERAGED_FROM
    sonics = {} if averaged else _sonics(periods, records, how)
    levels = _cups(periods, records, how, averaged) | sonics
    if not levels:
        raise InputError(
            "no wind speed was recognised in it. Name the columns, as in `columns: {speed_80m: "
            "Anem1, speed_80m_std: Anem1SD}` or `columns: {u: Ux, v: Uy, w: Uz}`."
        )
    level = _nearest(levels, height)
    found = dict(levels[level])
    vanes = _vanes(periods, records, averaged)
    if how.orientation is not None:
        vanes = sonics | vanes
    if vanes:
        found |= {k: vanes[_nearest(vanes, level)][k] for k in ("direction", "direction_std")}
        direction = found["direction"]
        turns = {z: angles.difference(v["direction"], direction) for z, v in vanes.items() if z}
        found["veer_rate"] = _slope(turns)
    with np.errstate(divide="ignore"):
        found["shear"] = _slope({np.log(z): np.log(v["speed"]) for z, v in levels.items() if z})

    if with_flux := {z: one for z, one in sonics.items() if "heat_flux" in one}:
        z = _nearest(with_flux, stability_height or level)
        found |= {k: with_flux[z][k] for k in ("friction_velocity", "heat_flux", "obukhov_length")}
        with np.errstate(divide="ignore"):
            found["z_over_l"] = (z or height or np.nan) / found["obukhov_length"]
    pressure, temperature = (_closest(records, q, level) for q in ("pressure", "temperature"))
    if pressure is not None and temperature is not None:
        found["air_density"] = periods.mean(pressure) / (GAS_CONSTANT * periods.mean(temperature))

    found["availability"] = np.minimum(found["samples"] * step / length, 1)
    found["height"] = np.array(level or height or np.nan)
    return {name: np.full(len(periods.starts), found.get(name, np.nan)) for name in STATISTICS}


def _at(records: Records, quantity: str, height: float) -> list[Array]:
    return [v for c, v in records.items() if (c.quantity, c.height) == (quantity, height)]


def _heights(records: Records, quantity: str) -> list[float]:
    return sorted({channel.height for channel in records if channel.quantity == quantity})


def _nearest(heights: Iterable[float], wanted: float | None) -> float:
    return min(heights, key=lambda z: abs(z - (wanted or 1e6)))


def _closest(records: Records, quantity: str, height: float) -> Array | None:
    heights = _heights(records, quantity)
    return _at(records, quantity, _nearest(heights, height))[0] if heights else None


def _sonics(periods: Periods, records: Records, how: Processing) -> dict[float, Statistics]:
    found = {}
    for z in _heights(records, "u"):
        velocity = [values[0] for name in "uvw" if (values := _at(records, name, z))]
        if len(velocity) < 3:
            continue
        # Another height's thermometer is no sonic temperature; one without a height may be.
        lone = [UNKNOWN_HEIGHT] if len(_heights(records, "u")) == 1 else []
        temperature, flags = (
            next((v for own in (z, *lone) for v in _at(records, quantity, own)), None)
            for quantity in ("temperature", "diagnostic")
        )
        if flags is not None and (flagged := np.abs(flags) > 0).any():
            velocity = [np.where(flagged, np.nan, component) for component in velocity]
        found[z] = sensors.sonic(periods, velocity, temperature, how)
    return found


def _cups(
    periods: Periods, records: Records, how: Processing, averaged: bool
) -> dict[float, Statistics]:
    found = {}
    for z in _heights(records, "speed"):
        speed, std, ti = (_booms(_at(records, name, z)) for name in ("speed", "speed_std", "ti"))
        assert speed is not None
        std = ti * speed if std is None and ti is not None else std
        found[z] = sensors.cup(periods, speed, std, how, averaged)
    return found


def _vanes(periods: Periods, records: Records, averaged: bool) -> dict[float, Statistics]:
    found = {}
    for z in _heights(records, "direction"):
        std = next(iter(_at(records, "direction_std", z)), None)
        found[z] = sensors.vane(periods, _at(records, "direction", z)[0], std, averaged)
    return found


def _booms(channels: list[Array]) -> Array | None:
    """The mean of the instruments at one height that have a reading."""
    if len(channels) < 2:
        return channels[0] if channels else None
    valid = np.sum(np.isfinite(channels), axis=0)
    return np.nansum(channels, axis=0) / np.where(valid > 0, valid, np.nan)


def _slope(by_position: dict[float, Array]) -> Array:
    """Of the least-squares line through each period's finite values."""
    if len(by_position) < 2:
        return np.array(np.nan)
    values = np.array(list(by_position.values()))
    valid = np.isfinite(values)
    count = np.where(valid.sum(axis=0) > 1, valid.sum(axis=0), np.nan)
    position = np.array(list(by_position))[:, None]
    offset = valid * (position - (valid * position).sum(axis=0) / count)
    return (offset * np.where(valid, values, 0)).sum(axis=0) / (offset**2).sum(axis=0)
