"""The turbines and winds of a farm."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import attrs
import numpy as np
import xarray as xr

from wakeframe.core.errors import InputError, suggest, warn, within
from wakeframe.core.parameters import Array
from wakeframe.farm.plant import Plant
from wakeframe.farm.steady import KeptTables, SteadyFarm
from wakeframe.farm.views import map_axes
from wakeframe.farm.winds import Winds
from wakeframe.interfaces.rotor import HIGH_THRUST
from wakeframe.interfaces.wake_model import WakeModel
from wakeframe.site.conditions import Condition
from wakeframe.wake.setting import Turbulent

HOURS = 8760.0
MAP_POINTS, FILM_POINTS = 200, 120  # along the longer side


@attrs.frozen(eq=False)
class Climate:
    """Winds, and the share of the year that each blows for."""

    winds: Winds
    probability: Array
    labels: Any = None  # the winds' own names, or a function that makes them if they are needed
    yaw: Array | None = None  # on (condition, turbine), in place of the plant's and the winds'

    @classmethod
    def of(cls, columns: Mapping[str, Any], height: float, labels: Any = None) -> "Climate":
        """From a Condition's keys, with NaN for the usual value, and perhaps a `probability`."""
        count, usual = len(columns["speed"]), attrs.asdict(Condition(speed=0, ti=0))
        del usual["weight"]
        found = {key: np.full(count, columns.get(key, np.nan), float) for key in usual}
        for key in (key for key in usual if usual[key] is not None):
            found[key][np.isnan(found[key])] = usual[key]
        shares = np.full(count, columns.get("probability", 1 / count))
        return cls(Winds(height=height, **found), shares, labels)

    @cached_property
    def names(self) -> list[str]:
        pairs = zip(self.winds.direction.tolist(), self.winds.speed.tolist(), strict=True)
        given = (f"{d:.6g}°, {u:.6g} m/s" for d, u in pairs) if self.labels is None else self.labels
        names = list(map(str, given() if callable(given) else given))
        if len(set(names)) < len(names):
            return [f"{name} ({index + 1})" for index, name in enumerate(names)]
        return names

    def mean(self, values: Array) -> Any:
        return self.probability @ values


@attrs.frozen(kw_only=True)
class FarmSetting(Turbulent):
    plant: Plant
    climate: Climate
    kept: KeptTables | None = None  # for a single model that is called again and again

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        with within("turbine"):
            for kind in self.plant.kinds if np.isnan(self.climate.winds.ct).any() else ():
                kind.ct(0.0)  # says so if it has none

    def outline(self) -> str:
        return f"{len(self.climate.winds)} conditions x {len(self.plant.names)} turbines"

    def require_power(self, *keys: str) -> None:
        if not all(kind.has("power") for kind in self.plant.kinds):
            raise InputError("this needs the turbines' power curves. Add `curves`.", *keys)

    def yaws(self, winds: Winds, rows: Any = np.s_[:]) -> Array:
        """On (condition, turbine), for some of the climate's winds or their like."""
        own = self.plant.yaw if self.climate.yaw is None else self.climate.yaw[rows]
        return np.where(np.isnan(own), winds.yaw[rows, None], own)

    def steady(self, model: WakeModel, winds: Winds, is_yawed: bool = False) -> SteadyFarm:
        is_yawed = is_yawed or bool(self.yaws(winds).any())
        return SteadyFarm(model, self.plant, winds, self.ensemble, is_yawed, self.kept)

    def condition_index(self, name: str, *keys: str) -> int:
        if name not in self.climate.names:
            raise InputError(f"unknown condition. {suggest(name, self.climate.names)}", *keys)
        return self.climate.names.index(name)

    def mapped(self, name: str, along: str, labels: Any, speeds: Any, count: int) -> xr.Dataset:
        """Speeds seen from above, as `<name>_speed` in the layout's own coordinates."""
        east, north = map_axes(self.plant, count)
        axes = {
            along: labels,
            f"{name}_north": north + self.plant.north.mean(),
            f"{name}_east": east + self.plant.east.mean(),
        }
        return xr.Dataset({f"{name}_speed": (list(axes), np.array(speeds, np.float32))}, axes)

    def announce_near_wake(self, model: WakeModel) -> None:
        """The model warns if the closest two turbines can be in one another's near wake."""
        plant, winds = self.plant, self.climate.winds
        ct = plant.thrust(np.zeros(len(winds), int), winds.speed, winds.air_density, winds.ct)
        spacing, row = plant.least_gap / (2 * plant.radius.max()), np.argmax(ct)
        if ct[row] > 0 and spacing < 50:
            model.deficit(
                plant.kinds[0].flow(speed=winds.speed[row], ct=ct[row], ti=winds.ti[row]),
                x=spacing,
            )

    def free_power(self, winds: Winds) -> Array:
        """On (condition, turbine): without wakes and yaw."""
        keys = np.column_stack([winds.speed, winds.shear, np.nan_to_num(winds.air_density)])
        _, first, row = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        few = winds.rows(first)  # a wind rose repeats them in every direction
        speed = few.speed[:, None] * self.plant.sheared(few.shear, few.height)
        power = self.plant.curve("power", self.plant.kind, speed, few.air_density[:, None])
        return (self.plant.running * power)[row.ravel()]


def announce_thrust(ct: Array) -> None:
    if ct.max() > 0.96:
        warn(HIGH_THRUST)


def wake_loss(energy: Any, free: Any) -> Any:
    return 1 - energy / np.where(free > 0, free, np.nan)
