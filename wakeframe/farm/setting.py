"""The turbines and winds of a farm, as the keys of a case give them."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import attrs
import numpy as np
import xarray as xr

from wakeframe.core.errors import InputError, suggest, warn, within
from wakeframe.core.parameters import Array
from wakeframe.farm.plant import Plant
from wakeframe.farm.steady import SteadyFarm
from wakeframe.farm.views import map_axes
from wakeframe.farm.winds import Winds
from wakeframe.inputs.layout import LayoutFile, Positions
from wakeframe.inputs.reading import TurbineEntry
from wakeframe.inputs.wind_rose import RoseFile, WindRose
from wakeframe.interfaces.rotor import HIGH_THRUST
from wakeframe.interfaces.wake_model import WakeModel
from wakeframe.site.conditions import Condition, gathered
from wakeframe.site.flow import YAW
from wakeframe.site.turbine import Turbine
from wakeframe.wake.setting import ConditionsFile, Setting

HOURS = 8760.0
MAP_POINTS, FILM_POINTS = 200, 120  # along the longer side
_KEYS = [field.name for field in attrs.fields(Winds) if field.name != "height"]


@attrs.frozen(kw_only=True)
class FarmSetting(Setting):
    turbine: TurbineEntry = attrs.Factory(TurbineEntry)
    conditions: dict[str, Condition] | ConditionsFile = attrs.Factory(dict)
    turbines: dict[str, TurbineEntry] = attrs.Factory(dict)
    """In place of `turbine`, one for each `type` in the layout."""
    layout: Positions | LayoutFile | None = None
    """The turbines' places. Lists, a table, or a windIO farm or system."""
    wind_rose: WindRose | RoseFile | None = None
    """In place of `conditions`. Lists, a table, or a windIO resource."""
    yaw: dict[str, float] = attrs.Factory(dict)
    """Angles in degrees, by turbine."""
    stopped: tuple[str, ...] = ()
    """The turbines that stand still."""

    @cached_property
    def _placed(self) -> tuple[Positions, dict[str, TurbineEntry]]:
        if self.layout is None:
            raise InputError("the key 'layout' is missing. Add a file, or lists of east and north.")
        with within("layout"):
            return (
                self.layout.content_of_farm()
                if isinstance(self.layout, LayoutFile)
                else (self.layout, {})
            )

    def _kinds(self) -> tuple[list[Turbine], np.ndarray]:
        """The types of turbine, and which of them each position has."""
        positions, in_file = self._placed
        count = len(positions.east)
        if not self.turbines and (not in_file or self.turbine != TurbineEntry()):
            if len(set(positions.type)) > 1:
                warn("The layout has several types, but the case one. Give them as `turbines`.")
            return [self.machine], np.zeros(count, int)
        if self.turbine != TurbineEntry():
            raise InputError("`turbine` is given too. Keep one.", "turbines")
        entries, kinds = in_file | self.turbines, []
        if not positions.type and len(entries) > 1:
            raise InputError("the layout needs a `type` for each turbine. Add it.", "turbines")
        used, kind = np.unique(positions.type or [*entries] * count, return_inverse=True)
        for name in used.tolist():
            if name not in entries:
                hint = suggest(name, entries, "types")
                raise InputError(f"the layout's type '{name}' is not known. {hint}", "turbines")
            with within(*(("turbines", name) if name in self.turbines else ("layout",))):
                kinds.append(entries[name].loaded)
        return kinds, kind

    @cached_property
    def farm(self) -> Plant:
        positions, (kinds, kind) = self._placed[0], self._kinds()
        count = len(kind)
        hub = np.array([one.hub_height for one in kinds])[kind]
        if positions.hub_height is not None:
            hub = np.where(np.isnan(positions.hub_height), hub, positions.hub_height)
        names = [
            name or str(index + 1) for index, name in enumerate(positions.name or [""] * count)
        ]
        with within("layout"):
            return Plant(
                names=names,
                east=positions.east,
                north=positions.north,
                hub_height=hub,
                kind=kind,
                kinds=kinds,
            )

    def _read_conditions(self) -> dict[str, Condition]:
        if self.layout is None:
            return super()._read_conditions()
        with within("conditions"):
            if isinstance(self.conditions, ConditionsFile):
                turbine = min(self.farm.kinds, key=lambda kind: kind.diameter)
                return self.conditions.conditions(attrs.evolve(turbine, hub_height=self._height))
        return self.conditions

    @property
    def _height(self) -> float:
        return float(self.farm.hub_height.mean().round(9))

    @cached_property
    def climate(self) -> tuple[list[str], Winds, Array]:
        """The conditions' names, their winds, and their probabilities."""
        if self.conditions:
            if self.wind_rose:
                raise InputError("`conditions` are given too. Keep one.", "wind_rose")
            named = self.named_conditions
            for name in [name for name, one in named.items() if one.direction is None][:1]:
                raise InputError(
                    "in a farm the wind needs a `direction`. Add it.", "conditions", name
                )
            columns = {key: gathered(list(named.values()), key) for key in _KEYS}
            return (
                list(named),
                Winds(height=self._height, **columns),
                np.full(len(named), 1 / len(named)),
            )
        return self._from_rose()

    def _from_rose(self) -> tuple[list[str], Winds, Array]:
        rose = self.wind_rose
        if rose is None and isinstance(self.layout, LayoutFile) and self._placed[1]:
            rose = RoseFile(file=self.layout.file, encoding=self.layout.encoding)
        if rose is None:
            raise InputError("there is no wind. Add `conditions` or a `wind_rose`.")
        curves = [kind.curves for kind in self.farm.kinds if kind.curves]
        first, last = (
            min((c.cut_in for c in curves), default=3),
            max((c.cut_out for c in curves), default=25),
        )
        with within("wind_rose"):
            table = (rose.rose() if isinstance(rose, RoseFile) else rose).table(
                np.arange(np.ceil(first), min(last, 40) + 0.1)
            )
        usual = attrs.asdict(Condition(speed=0, ti=0))
        columns = {key: np.full(len(table), table.get(key, usual[key]), float) for key in _KEYS}
        names = [
            f"{d:.6g}°, {u:.6g} m/s"
            for d, u in zip(table["direction"], table["speed"], strict=True)
        ]
        if len(set(names)) < len(names):
            names = [f"{name} ({index + 1})" for index, name in enumerate(names)]
        return names, Winds(height=self._height, **columns), table["probability"].to_numpy()

    def condition_index(self, name: str, *keys: str) -> int:
        if name not in self.climate[0]:
            raise InputError(f"unknown condition. {suggest(name, self.climate[0])}", *keys)
        return self.climate[0].index(name)

    def map_axes(self, count: int) -> tuple[Array, Array]:
        return map_axes(self.farm, count)

    def mapped(self, name: str, along: str, labels: Any, speeds: Any, count: int) -> xr.Dataset:
        """Speeds seen from above, as `<name>_speed` in the layout's own coordinates."""
        east, north = self.map_axes(count)
        axes = {
            along: labels,
            f"{name}_north": north + self.farm.north.mean(),
            f"{name}_east": east + self.farm.east.mean(),
        }
        return xr.Dataset({f"{name}_speed": (list(axes), np.array(speeds, np.float32))}, axes)

    def indices(self, names: Iterable[object], *keys: str) -> list[int]:
        """Of turbines, by their names."""
        known = {name: index for index, name in enumerate(self.farm.names)}
        for name in names:
            if str(name) not in known:
                raise InputError(f"there is no turbine '{name}'. {suggest(name, known)}", *keys)
        return [known[str(name)] for name in names]

    @cached_property
    def running(self) -> np.ndarray:
        return ~np.isin(range(len(self.farm.names)), self.indices(self.stopped, "stopped"))

    def yaws(self, winds: Winds) -> Array:
        """On (condition, turbine). From the case's `yaw`, else the layout, else the condition."""
        own = np.full(len(self.farm.names), self._placed[0].yaw, float)
        for index, (name, angle) in zip(
            self.indices(self.yaw, "yaw"), self.yaw.items(), strict=True
        ):
            with within("yaw", name):
                own[index] = YAW.convert(angle)
        return np.where(np.isnan(own), winds.yaw[:, None], own)

    def check_farm(self) -> None:
        winds = self.climate[1]
        _ = self.running, self.yaws(winds)
        with within("turbine"):
            for kind in self.farm.kinds if np.isnan(winds.ct).any() else ():
                kind.ct(0.0)  # says so if it has none

    def announce_near_wake(self, model: WakeModel) -> None:
        """The model warns if the closest two turbines can be in one another's near wake."""
        layout, winds = self.farm, self.climate[1]
        ct = layout.thrust(np.zeros(len(winds), int), winds.speed, winds.air_density, winds.ct)
        spacing, row = layout.least_gap / (2 * layout.radius.max()), np.argmax(ct)
        if ct[row] > 0 and spacing < 50:
            model.deficit(
                layout.kinds[0].flow(speed=winds.speed[row], ct=ct[row], ti=winds.ti[row]),
                x=spacing,
            )

    def steady(self, model: WakeModel, winds: Winds, is_yawed: bool = False) -> SteadyFarm:
        is_yawed = is_yawed or bool(self.yaws(winds).any())
        return SteadyFarm(model, self.farm, winds, self.running, self.ensemble, is_yawed)

    def free_power(self, winds: Winds) -> Array:
        """On (condition, turbine): without wakes and yaw."""
        keys = np.column_stack([winds.speed, winds.shear, np.nan_to_num(winds.air_density)])
        _, first, row = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        few = winds.rows(first)  # a wind rose repeats them in every direction
        speed = few.speed[:, None] * self.farm.sheared(few.shear, few.height)
        power = self.farm.curve("power", self.farm.kind, speed, few.air_density[:, None])
        return (self.running * power)[row.ravel()]


def announce_thrust(ct: Array) -> None:
    if ct.max() > 0.96:
        warn(HIGH_THRUST)


def wake_loss(energy: Any, free: Any) -> Any:
    return 1 - energy / np.where(free > 0, free, np.nan)
