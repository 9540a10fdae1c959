"""The turbines and winds of a farm, as the keys of a case give them."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from wakeframe.errors import InputError, suggest, warn, within
from wakeframe.farm.layout import Layout
from wakeframe.farm.steady import SteadyFarm
from wakeframe.farm.winds import Winds
from wakeframe.interfaces.rotor import HIGH_THRUST
from wakeframe.interfaces.wake_model import WakeModel
from wakeframe.parameters import Array
from wakeframe.reading import TurbineEntry
from wakeframe.site.conditions import Condition, gathered
from wakeframe.site.flow import YAW
from wakeframe.studies.farm_files import LayoutFile, Positions, RoseFile, WindRose
from wakeframe.studies.setting import ConditionsFile, Setting

HOURS = 8760.0
_KEYS = [field.name for field in attrs.fields(Winds) if field.name != "height"]


@attrs.frozen(kw_only=True)
class FarmSetting(Setting):
    turbine: TurbineEntry = attrs.Factory(TurbineEntry)
    conditions: dict[str, Condition] | ConditionsFile = attrs.Factory(dict)
    turbines: dict[str, TurbineEntry] = attrs.Factory(dict)
    layout: Positions | LayoutFile | None = None
    wind_rose: WindRose | RoseFile | None = None
    yaw: dict[str, float] = attrs.Factory(dict)  # by turbine
    stopped: tuple[str, ...] = ()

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

    @cached_property
    def farm(self) -> Layout:
        positions, own = self._placed
        count = len(positions.east)
        if self.turbines or (own and self.turbine == TurbineEntry()):
            entries = own | self.turbines
            types = positions.type or tuple(self.turbines)[:1] * count * (len(entries) == 1)
            if unknown := [name for name in types or ["?"] if name not in entries]:
                problem = (
                    f"the layout's type '{unknown[0]}' is not known."
                    if types
                    else "the layout needs a `type` for each turbine."
                )
                raise InputError(f"{problem} {suggest(unknown[0], entries, 'types')}", "turbines")
            used, kind = np.unique(types, return_inverse=True)
            kinds = []
            for name in used.tolist():
                with within(*(("turbines", name) if name in self.turbines else ("layout",))):
                    kinds.append(entries[name].loaded)
        else:
            if len(set(positions.type)) > 1:
                warn(
                    "The layout has several types, but the case one `turbine`. Give them as `turbines`."
                )
            kinds, kind = [self.machine], np.zeros(count, int)
        hub = np.array([one.hub_height for one in kinds])[kind]
        if positions.hub_height is not None:
            hub = np.where(np.isnan(positions.hub_height), hub, positions.hub_height)
        names = [
            name or str(index + 1) for index, name in enumerate(positions.name or [""] * count)
        ]
        with within("layout"):
            return Layout(
                names=names,
                east=positions.east,
                north=positions.north,
                hub_height=hub,
                kind=kind,
                kinds=kinds,
            )

    @cached_property
    def named_conditions(self) -> dict[str, Condition]:
        if self.layout is None:
            return super().named_conditions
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
        """On (condition, turbine). The case's `yaw` overrides the layout's, which overrides a condition's."""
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

    def steady(self, model: WakeModel, winds: Winds, is_yawed: bool = False) -> SteadyFarm:
        is_yawed = is_yawed or bool(self.yaws(winds).any())
        return SteadyFarm(model, self.farm, winds, self.running, self.ensemble, is_yawed)

    def free_power(self, winds: Winds) -> Array:
        """On (condition, turbine): without wakes and yaw."""
        speed = winds.speed[:, None] * self.farm.sheared(winds.shear, winds.height)
        kind, density = (
            np.broadcast_to(one, speed.shape)
            for one in (self.farm.kind, winds.air_density[:, None])
        )
        return self.running * self.farm.curve("power", kind, speed, density)


def announce_thrust(ct: Array) -> None:
    if ct.max() > 0.96:
        warn(HIGH_THRUST)


def wake_loss(energy: Any, free: Any) -> Any:
    return 1 - energy / np.where(free > 0, free, np.nan)
