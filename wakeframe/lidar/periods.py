"""What the mast and the turbine say about the moment of a scan."""

from typing import Any

import attrs
import numpy as np

from wakeframe.core.errors import InputError
from wakeframe.core.parameters import Array
from wakeframe.lidar.geometry import WEST
from wakeframe.site.angles import difference
from wakeframe.site.conditions import Condition

PERIOD = 600.0  # s
SMOOTHING = 15.0  # s (Conti et al. 2021, section 4)
AVERAGED_FROM = 60.0  # s between records; slower ones are means, and say nothing of a moment


@attrs.frozen(eq=False)
class Series:
    """Finite values in rising time. Angles run on through north."""

    time: Array
    values: Any

    @property
    def is_fast(self) -> bool:
        return len(self.time) > 1 and bool(np.median(np.diff(self.time[:1000])) < AVERAGED_FROM)

    def within(self, start: float, end: float) -> Any:
        return self.values[slice(*self.time.searchsorted([start, end]))]

    def mean(self, start: float, end: float) -> float:
        return float(values.mean()) if len(values := self.within(start, end)) else np.nan

    def at(self, time: Array, window: float = 0.0) -> Array:
        """Joined by straight lines, and then a moving average."""
        first, last = self.time.searchsorted([time.min() - window, time.max() + window])
        near = slice(max(first - 1, 0), last + 1)
        if not window:
            return np.interp(time, self.time[near], self.values[near])
        step = window / 60
        fine = np.arange(time.min() - window, time.max() + window, step)
        sums = np.cumsum(np.interp(fine, self.time[near], self.values[near])) * step
        after, before = (
            np.interp(time + side * window / 2, fine + step / 2, sums) for side in (1, -1)
        )
        return (after - before) / window


@attrs.frozen(eq=False)
class ScanPeriod:
    start: float
    end: float
    condition: Condition  # with the period's mean yaw, and its direction if that is known
    changes: tuple[float, float]  # of speed and direction, over it and its neighbours
    scada: dict[str, Series]

    def mean(self, key: str) -> float:
        return self.scada[key].mean(self.start, self.end) if key in self.scada else np.nan

    def angles(self, time: Array, mount: str) -> tuple[Array, Array]:
        """The mount's turn from the mean wind, and the smoothed wind's swing from it."""
        known = [key for key in self.scada if key != "state" and np.isfinite(self.mean(key))]
        fast = {key: self.scada[key] for key in known if self.scada[key].is_fast}
        turned, veered, yawed = (
            fast[key].at(time, window) - self.mean(key) if key in fast else 0 * time
            for key, window in (("nacelle", 0), ("direction", SMOOTHING), ("yaw", SMOOTHING))
        )
        swing = veered if "direction" in fast else (yawed + turned) * ("yaw" in fast)
        if mount == "nacelle":
            return self.condition.yaw - turned, swing
        if self.condition.direction is None:
            raise InputError(
                "a lidar on the ground needs the wind's `direction`. Add it.", "inflow"
            )
        return self.condition.direction - WEST + 0 * time, swing


@attrs.define(eq=False)
class ScanInflow:
    """One condition for all times, or one for each period that begins at `starts`."""

    conditions: list[Condition]
    scada: dict[str, Series] = attrs.Factory(dict)
    starts: Array | None = None
    length: float = PERIOD
    _known: dict[float, ScanPeriod] = attrs.Factory(dict)

    def period_at(self, time: float) -> ScanPeriod | None:
        if self.starts is None:
            index, start = 0, time // self.length * self.length
        else:
            index = int(self.starts.searchsorted(time, "right")) - 1
            start = self.starts[index]
            if index < 0 or time >= start + self.length:
                return None
        if start not in self._known:
            self._known[start] = self._period(index, start)
        return self._known[start]

    def _period(self, index: int, start: float) -> ScanPeriod:
        own = self.conditions[index]
        around = [own]
        if self.starts is not None:
            near = np.flatnonzero(np.abs(self.starts - start) < 1.5 * self.length)
            around = [self.conditions[i] for i in near]
        directions = np.array([one.direction for one in around if one.direction is not None] or [0])
        speeds, turns = [one.speed for one in around], difference(directions, directions[0])
        changes = np.ptp(speeds), np.ptp(turns)
        period = ScanPeriod(start, start + self.length, own, changes, self.scada)
        wind, nacelle, yaw = (period.mean(key) for key in ("direction", "nacelle", "yaw"))
        given = np.nan if own.direction is None else own.direction
        direction = _first_known(given, wind, nacelle + yaw)
        yaw = float(difference(_first_known(yaw, direction - nacelle, own.yaw), 0).clip(-90, 90))
        known = None if np.isnan(direction) else direction % 360
        return attrs.evolve(period, condition=attrs.evolve(own, yaw=yaw, direction=known))


def _first_known(*values: float) -> float:
    return next((value for value in values if np.isfinite(value)), np.nan)
