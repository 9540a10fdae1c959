"""The `farm` study: power, turbulence and energy of many turbines, steady or in time."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Literal

import attrs
import numpy as np
import xarray as xr

from wakeframe.errors import InputError, suggest, within
from wakeframe.farm.frandsen import frandsen_sigma
from wakeframe.interfaces.box import TIME_STEP
from wakeframe.interfaces.wake_model import WakeModel
from wakeframe.parameters import Array, Spec, field_with
from wakeframe.studies.farm_in_time import (
    FarmHistory,
    FarmHistoryFile,
    InTime,
    TurbineInflow,
    load_controller,
    map_axes,
)
from wakeframe.studies.farm_setting import HOURS, FarmSetting, announce_thrust, wake_loss
from wakeframe.studies.sweeps import checked_sweeps
from wakeframe.studies.variables import labelled

MAP_POINTS = 200
MEANINGS = {
    "east": ("m", "position to the east"),
    "north": ("m", "position to the north"),
    "running": ("", "whether the turbine runs"),
    "probability": ("1", "share of the year"),
    "power": ("W", "electrical power"),
    "power_free": ("W", "electrical power without wakes and yaw"),
    "power_before": ("W", "electrical power before the yaws were optimised"),
    "turbine_speed": ("m s-1", "mean speed over the rotor"),
    "turbine_ti": ("1", "standard deviation of u over the rotor, over turbine_speed"),
    "turbine_ct": ("1", "unyawed thrust coefficient"),
    "turbine_yaw": ("degree", "yaw of the rotor from the wind, anticlockwise from above"),
    "annual_energy": ("W h", "energy in a year of these winds"),
    "annual_energy_free": ("W h", "energy in such a year without wakes and yaw"),
    "wake_loss": ("1", "share of the farm's energy that wakes and yaw cost"),
    "turbine_loss": ("1", "share of the turbine's energy that wakes and yaw cost"),
    "speed_bin": ("m s-1", "ambient speed, to the nearest whole number"),
    "effective_ti": (
        "1",
        "Woehler mean of the deviation of u over the winds, over the ambient speed",
    ),
    "effective_ti_frandsen": ("1", "effective_ti by Frandsen's method"),
    "map": ("", "condition of a flow map"),
    "map_east": ("m", "position to the east"),
    "map_north": ("m", "position to the north"),
    "map_speed": ("m s-1", "mean speed at the mean hub height, without the spread of directions"),
    "row": ("", "line of turbines"),
    "position": ("1", "place in a row"),
    "row_power": ("1", "mean power over that of the row's first turbine"),
    "row_measured": ("1", "measured power over that of the row's first turbine"),
    "row_rmse": ("1", "root mean square of row_power less row_measured, after the first turbine"),
    "film_speed": (
        "m s-1",
        "speed at the mean hub height, for the first model, condition and seed",
    ),
    "film_time": ("s", "time of a frame"),
    "film_east": ("m", "position to the east"),
    "film_north": ("m", "position to the north"),
    "loaded": ("", "turbine whose inflow was taken"),
    "loads": ("", "statistic of a channel, in SI units; del is the equivalent range at 1 Hz"),
    "channel": ("", "signal of the turbine"),
    "statistic": ("", "statistic over the duration"),
}


@attrs.frozen(kw_only=True)
class Row:
    turbines: Any  # names from upwind, or several such lists to average
    measured: Array | None = field_with(Spec("", (0, 1e9), may_be_nan=True), None)
    condition: str | None = None


@attrs.frozen(kw_only=True)
class Farm(FarmSetting):
    idle_parts: ClassVar[tuple[str, ...]] = ()

    models: dict[str, WakeModel]
    mode: Literal["steady", "dynamic"] = "steady"
    rows: dict[str, Row] = attrs.Factory(dict)
    maps: tuple[str, ...] | None = None
    optimise_yaw: float | None = field_with(Spec("degrees", (1, 60)), None)  # the largest
    wohler: float = field_with(Spec("-", (1, 50)), 10.0)
    dt: float = field_with(TIME_STEP, 1.0)
    seeds: tuple[int, ...] = (1,)
    history: FarmHistory | FarmHistoryFile | None = None
    controller: Any = None  # a function
    controller_file: Path | None = None
    inflow: TurbineInflow | None = None

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        self.check_farm()
        _ = self._models, self._rows, self._mapped
        of_other_mode = (
            ("optimise_yaw",)
            if self.mode == "dynamic"
            else ("history", "controller", "controller_file", "inflow")
        )
        for key in (key for key in of_other_mode if getattr(self, key) is not None):
            raise InputError(
                f"this has no effect in `mode: {self.mode}`. Change the mode, or remove it.", key
            )
        if self.optimise_yaw and not all(kind.has("power") for kind in self.farm.kinds):
            raise InputError("this needs the turbines' power curves. Add `curves`.", "optimise_yaw")
        if self.mode == "dynamic":
            _ = self._in_time.weathers

    def wake_models(self) -> Mapping[str, WakeModel]:
        return self.models

    def used_seeds(self) -> tuple[int, ...]:
        return self.seeds if self.mode == "dynamic" else super().used_seeds()

    def outline(self) -> str:
        counts = (len(self._models), len(self.climate[0]), len(self.farm.names))
        in_time = f" x {len(self.seeds)} seeds x {self.duration:g} s" * (self.mode == "dynamic")
        return "{} models x {} conditions x {} turbines".format(*counts) + in_time

    def memory(self) -> int:
        states = len(self._models) * len(self.climate[0]) * len(self.farm.names)
        if self.mode == "steady":
            return 120 * states
        return self._in_time.memory() + int(80 * states * len(self.seeds) * self.duration / self.dt)

    def run(self, folder: Path | None) -> xr.Dataset:
        names, winds, probability = self.climate
        layout = self.farm
        found = (
            self._in_time.run(self._models, self._mapped[:1], folder)
            if self.mode == "dynamic"
            else self._steady()
        )
        announce_thrust(found["turbine_ct"].values)
        results = found.assign(
            {
                key: ("condition", getattr(winds, key))
                for key in ("speed", "ti", "direction", "direction_spread", "shear")
            }
            | {key: ("turbine", getattr(layout, key)) for key in ("east", "north", "hub_height")}
            | {"diameter": ("turbine", 2 * layout.radius), "running": ("turbine", self.running)}
            | {"probability": ("condition", probability)}
        ).assign_coords(model=list(self._models), condition=names, turbine=layout.names)
        power = results["power"].mean({"seed", "time"} & set(results.dims), skipna=False)
        for end, values in (("", power), ("_free", results["power_free"])):
            results[f"annual_energy{end}"] = HOURS * values.dot(results["probability"])
        energy, free = results["annual_energy"], results["annual_energy_free"]
        results["turbine_loss"] = wake_loss(energy, free.values)
        results["wake_loss"] = wake_loss(energy.sum("turbine", skipna=False), free.values.sum())
        return labelled(
            results.assign(self._along_rows(power.values)).assign_attrs(mode=self.mode), MEANINGS
        )

    @cached_property
    def _models(self) -> dict[str, WakeModel]:
        return {
            label: one.one(row)
            for one in checked_sweeps(self.models)
            for row, label in enumerate(one.labels)
        }

    def _condition(self, name: str, *keys: str) -> int:
        if name not in self.climate[0]:
            raise InputError(f"unknown condition. {suggest(name, self.climate[0])}", *keys)
        return self.climate[0].index(name)

    @cached_property
    def _mapped(self) -> list[int]:
        """By default the condition that is likeliest where wakes cost most, below the rated speed."""
        if self.maps is not None:
            return [self._condition(name, "maps") for name in dict.fromkeys(self.maps)]
        _, winds, probability = self.climate
        is_below = winds.speed < 0.9 * self.farm.rated_speed.mean()
        return [0 if len(winds) < 24 else int(np.argmax(probability * winds.speed**3 * is_below))]

    @cached_property
    def _rows(self) -> list[tuple[int, np.ndarray]]:
        """Each one's condition, and its turbines on (line, position)."""
        found = []
        for name, row in self.rows.items():
            lines = row.turbines.tolist() if isinstance(row.turbines, np.ndarray) else row.turbines
            lines = (
                lines
                if isinstance(lines, list) and all(isinstance(one, list) for one in lines)
                else [lines]
            )
            lengths = {len(one) if isinstance(one, list) else 0 for one in lines}
            if (
                len(lengths | ({np.size(row.measured)} if row.measured is not None else set())) != 1
                or min(lengths) < 2
            ):
                raise InputError(
                    "give lists of turbines, and `measured`, all of one length from 2.",
                    "rows",
                    name,
                )
            if row.condition is None and len(self.climate[0]) > 1:
                raise InputError("name its `condition`.", "rows", name)
            condition = self._condition(
                row.condition or self.climate[0][0], "rows", name, "condition"
            )
            found.append(
                (
                    condition,
                    np.array([self.indices(one, "rows", name, "turbines") for one in lines]),
                )
            )
        return found

    @cached_property
    def _in_time(self) -> InTime:
        with within("history"):
            history = (
                self.history.history()
                if isinstance(self.history, FarmHistoryFile)
                else self.history
            )
        with within("controller_file"):
            controller = (
                load_controller(self.controller_file) if self.controller_file else self.controller
            )
        if controller is not None and not callable(controller):
            raise InputError(
                "expected a function. In a file, name it as `controller_file`.", "controller"
            )
        return InTime(self, self.dt, history, controller, self.inflow)

    def _steady(self) -> xr.Dataset:
        winds, layout = self.climate[1], self.farm
        dims, parts = ("condition", "turbine"), []
        east, north = map_axes(layout, MAP_POINTS)
        for label, model in self._models.items():
            with within("models", label):
                farm, yaw, own = (
                    self.steady(model, winds, bool(self.optimise_yaw)),
                    self.yaws(winds),
                    {},
                )
                if self.optimise_yaw:
                    own["power_before"], yaw = (
                        (dims, farm.solve(yaw).power),
                        farm.best_yaw(yaw, self.optimise_yaw),
                    )
                found = farm.solve(yaw)
                maps = np.array(
                    [farm.flow_map(i, yaw[i], east, north) for i in self._mapped], np.float32
                )
            ti = found.sigma / np.where(found.speed > 0, found.speed, np.nan)
            values = {"power": found.power, "turbine_speed": found.speed, "turbine_ti": ti}
            own |= {
                k: (dims, v)
                for k, v in (values | {"turbine_ct": found.ct, "turbine_yaw": yaw}).items()
            }
            drawn = {"map_speed": (("map", "map_north", "map_east"), maps)} if len(maps) else {}
            parts.append(xr.Dataset({**own, **drawn, "effective_ti": self._effective(found.sigma)}))
        results = xr.concat(parts, "model").assign(
            power_free=(dims, self.free_power(winds)),
            effective_ti_frandsen=self._effective(frandsen_sigma(layout, winds, self.running)),
        )
        if not self._mapped:
            return results
        names = [self.climate[0][index] for index in self._mapped]
        return results.assign_coords(
            map=names, map_east=east + layout.east.mean(), map_north=north + layout.north.mean()
        )

    def _effective(self, sigma: Array) -> xr.DataArray:
        _, winds, probability = self.climate
        bins, member = np.unique(np.rint(winds.speed), return_inverse=True)
        weights = (member == np.arange(len(bins))[:, None]) * (probability + 1e-300)
        powers = (sigma / np.where(winds.speed > 0, winds.speed, np.inf)[:, None]) ** self.wohler
        mean = weights / weights.sum(axis=1, keepdims=True) @ powers
        return xr.DataArray(
            mean ** (1 / self.wohler), {"speed_bin": bins}, ("speed_bin", "turbine")
        )

    def _along_rows(self, power: Array) -> dict[str, Any]:
        """From the power on (model, condition, turbine)."""
        if not self.rows:
            return {}
        longest = max(lines.shape[1] for _, lines in self._rows)
        table = np.full((len(power) + 1, len(self.rows), longest), np.nan)
        for index, ((condition, lines), row) in enumerate(
            zip(self._rows, self.rows.values(), strict=True)
        ):
            table[:-1, index, : lines.shape[1]] = power[:, condition, lines].mean(axis=1)
            table[-1, index, : lines.shape[1]] = np.nan if row.measured is None else row.measured
        table /= np.where(table[..., :1] > 0, table[..., :1], np.nan)
        misses = xr.DataArray((table[:-1] - table[-1])[..., 1:] ** 2, dims=("model", "row", "rest"))
        return {
            "row_power": (("model", "row", "position"), table[:-1]),
            "row_measured": (("row", "position"), table[-1]),
            "row_rmse": (misses.sum("rest", min_count=1) / misses.count("rest").clip(1)) ** 0.5,
            "row": list(self.rows),
            "position": 1 + np.arange(longest),
        }
