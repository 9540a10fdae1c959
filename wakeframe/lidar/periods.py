"""What the mast and the turbine say about the moment of a scan."""

import attrs
import numpy as np

from wakeframe.core.errors import InputError
from wakeframe.core.parameters import Array, field_with
from wakeframe.inputs.reading import rows
from wakeframe.inputs.scada import SMOOTHING, Series, TimedFiles
from wakeframe.io.source import Source
from wakeframe.lidar.geometry import WEST
from wakeframe.site.angles import difference
from wakeframe.site.conditions import Condition
from wakeframe.site.flow import SHEAR
from wakeframe.site.turbine import Turbine
from wakeframe.studies.site.study import Site
from wakeframe.wake.setting import ConditionsFile

PERIOD = 600.0  # s


@attrs.frozen(kw_only=True)
class InflowFiles(TimedFiles):
    """A mast's or a profiler's records, or the results of a `site` study."""

    shear: float | None = field_with(SHEAR, None)
    """For the periods that have none."""

    def periods(self, turbine: Turbine) -> tuple[Array, float, list[Condition]]:
        """The starts in rising seconds, their length, and the conditions at the hub."""
        path = self.paths()[0]
        site = (
            rows(Source(file=path)) if Source(file=path).is_netcdf and len(self.file) == 1 else None
        )
        if site is None or site.attrs.get("study") != "site":
            site = Site(mast=self, height=turbine.hub_height).run(None)
        site = site.isel(period=site["kept"].values)
        reader = ConditionsFile(file=path, use="periods", shear=self.shear)
        conditions = list(reader.conditions(turbine, site).values())
        starts = self.seconds(site["start"].values)
        order = np.argsort(starts)[: np.isfinite(starts).sum()]
        return starts[order], float(site.attrs["period_length"]), [conditions[i] for i in order]


@attrs.frozen(eq=False, kw_only=True)
class Period:
    start: float
    end: float
    condition: Condition  # with the period's mean yaw, and its direction if that is known
    changes: tuple[float, float]  # of speed and direction, over it and its neighbours
    scada: dict[str, Series]

    def mean(self, key: str) -> float:
        return self.scada[key].mean(self.start, self.end) if key in self.scada else np.nan

    def angles(self, time: Array, mount: str) -> tuple[Array, Array]:
        """The mount's turn from the mean wind, and the smoothed wind's swing from it."""
        fast = {
            k: v
            for k, v in self.scada.items()
            if k != "state" and v.is_fast and np.isfinite(self.mean(k))
        }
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
class Inflow:
    """One condition for all times, or one for each period that begins at `starts`."""

    conditions: list[Condition]
    scada: dict[str, Series] = attrs.Factory(dict)
    starts: Array | None = None
    length: float = PERIOD
    _known: dict[float, Period] = attrs.Factory(dict)

    def period_at(self, time: float) -> Period | None:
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

    def _period(self, index: int, start: float) -> Period:
        near = (
            [index]
            if self.starts is None
            else np.flatnonzero(np.abs(self.starts - start) < 1.5 * self.length)
        )
        around = [self.conditions[i] for i in near]
        directions = np.array([one.direction for one in around if one.direction is not None] or [0])
        changes = (
            np.ptp([one.speed for one in around]),
            np.ptp(difference(directions, directions[0])),
        )
        own = self.conditions[index]
        period = Period(
            start=start, end=start + self.length, condition=own, changes=changes, scada=self.scada
        )
        wind, nacelle, yaw = (period.mean(key) for key in ("direction", "nacelle", "yaw"))
        direction = _first_known(
            np.nan if own.direction is None else own.direction, wind, nacelle + yaw
        )
        yaw = float(difference(_first_known(yaw, direction - nacelle, own.yaw), 0).clip(-90, 90))
        known = None if np.isnan(direction) else direction % 360
        return attrs.evolve(period, condition=attrs.evolve(own, yaw=yaw, direction=known))


def _first_known(*values: float) -> float:
    return next((value for value in values if np.isfinite(value)), np.nan)
