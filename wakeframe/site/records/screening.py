"""The quality pass over a mast's channels, each of which is a witness for the others."""

import numpy as np

from wakeframe.core.parameters import Array
from wakeframe.site import quality
from wakeframe.site.mast import Channel, Records
from wakeframe.site.periods import Periods
from wakeframe.site.quality import IMPLAUSIBLE, LIGHT, MARK, Findings

DEAD = "far slower than the other cups"
SHADOW = 0.4  # no tower's shadow leaves less of the wind
STEEPEST_SHEAR = 0.5
RESTING = 1.0  # m/s; a cup at rest reads its calibration's offset, which is less
VANE_DRIFT = 1.0  # degrees
FASTEST_PRESSURE_CHANGE = 500.0  # Pa from one mean to the next, as a rule


def plausible(records: Records, findings: Findings) -> dict[Channel, Array]:
    """Without loggers' marks, and values that no such sensor can read."""
    found = dict(records)
    for channel, values in records.items():
        if faults := quality.impossible(channel.quantity, values):
            found[channel] = findings.cleaned(channel.label, values, faults)
    return found


def screened_samples(periods: Periods, records: Records, findings: Findings) -> Records:
    """Fast samples. Each period is judged alone, so that it does not matter where files end."""
    found = plausible(records, findings)
    cups = {c: periods.mean(v) for c, v in found.items() if c.quantity == "speed"}
    for cup in cups:
        if (dead := _outrun(cup, cups)).any():
            faults = {DEAD: np.repeat(dead, periods.sizes)}
            found[cup] = findings.cleaned(cup.label, found[cup], faults)
    return found


def screened_means(records: Records, seconds: Array, findings: Findings) -> Records:
    """A logger's means in rising time, all at once."""
    found = plausible({c: v for c, v in records.items() if c.quantity != "pressure"}, findings)
    for channel in (channel for channel in records if channel.quantity == "pressure"):
        values = records[channel]
        found[channel] = findings.cleaned(channel.label, values, _pressure_faults(values))
    cold = next((v for c, v in found.items() if c.quantity == "temperature"), None)
    for quantity in ("speed", "direction"):  # the vanes' witnesses are the cups that are left
        cups = {c: v for c, v in found.items() if c.quantity == "speed"}
        has_spread = any((v > 0).any() for c, v in found.items() if c.quantity == f"{quantity}_std")
        for sensor in [channel for channel in found if channel.quantity == quantity]:
            values, spreads = found[sensor], _spreads_of(sensor, found)
            wind = _wind_at(sensor, cups)
            faults = quality.stuck(values, seconds, wind, cold)
            deviation = next((found[c] for c in spreads if c.quantity != "ti"), None)
            if has_spread and deviation is not None:
                drift = VANE_DRIFT * (quantity == "direction")
                still = quality.motionless(values, deviation, seconds, wind, cold, drift)
                faults = {cause: where | faults.get(cause, False) for cause, where in still.items()}
            if quantity == "speed":
                faults |= {DEAD: _throughout_its_run(_outrun(sensor, cups), values)}
            found[sensor] = findings.cleaned(sensor.label, values, faults)
            for spread in spreads:
                found[spread] = np.where(np.isnan(found[sensor]), np.nan, found[spread])
    return {channel: found[channel] for channel in records}


def _pressure_faults(values: Array) -> dict[str, np.ndarray]:
    """A column that is often no pressure, or that jumps about, is none at all: P may be a power."""
    faults = quality.impossible("pressure", values)
    is_read = ~np.isnan(values) & (values != 0) & ~faults.get(MARK, np.zeros(len(values), bool))
    read = values[is_read]
    if len(read) > 1:
        is_beyond = faults.get(IMPLAUSIBLE, ~is_read)[is_read]
        jumps = np.abs(np.diff(read))
        is_restless = np.mean(jumps > 4 * FASTEST_PRESSURE_CHANGE) > 0.2
        if is_restless or (is_beyond.mean() > 0.2 and np.median(jumps) > FASTEST_PRESSURE_CHANGE):
            return {"implausible as a pressure, so none of it is used": ~np.isnan(values)}
    return faults


def _spreads_of(sensor: Channel, records: Records) -> list[Channel]:
    """Its standard deviation and TI: those of its boom, or any if it is alone at its height."""
    kinds = ("speed_std", "ti") if sensor.quantity == "speed" else ("direction_std",)
    is_alone = sum(channel[:2] == sensor[:2] for channel in records) == 1
    level = (c for c in records if c.quantity in kinds and c.height == sensor.height)
    return [channel for channel in level if is_alone or channel.boom == sensor.boom]


def _wind_at(sensor: Channel, cups: Records) -> Array | None:
    """The least that the wind at its height can be, by the other cups."""
    wind = None
    for cup, speed in cups.items():
        if cup != sensor:
            is_lower = 0 < sensor.height < cup.height
            least = speed * ((sensor.height / cup.height) ** STEEPEST_SHEAR if is_lower else 1)
            wind = least if wind is None else np.fmax(wind, least)
    return wind


def _outrun(cup: Channel, cups: Records) -> np.ndarray:
    """Where it rests or crawls, while its twin or a cup at another height shows wind."""
    speed, is_outrun = cups[cup], np.zeros(len(cups[cup]), bool)
    twins = {c: v for c, v in cups.items() if c.height == cup.height}
    if (beside := _wind_at(cup, twins)) is not None:
        is_outrun |= (beside > LIGHT) & (speed < SHADOW * beside)
    if (anywhere := _wind_at(cup, cups)) is not None:
        is_outrun |= (anywhere > LIGHT + RESTING) & (speed < RESTING)
    return is_outrun


def _throughout_its_run(is_dead: np.ndarray, values: Array) -> np.ndarray:
    """A dead cup stays dead through the lulls, for as long as its reading does not change."""
    if not is_dead.any():
        return is_dead
    run = np.cumsum(np.diff(values, prepend=np.nan) != 0)
    return (np.bincount(run, is_dead) > 0)[run]
