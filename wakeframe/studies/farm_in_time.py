"""The dynamic mode of the `farm` study, and what is taken from single turbines' inflow."""

import math
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import attrs
import numpy as np
import xarray as xr

from wakeframe.errors import InputError, within
from wakeframe.farm.dynamic import Controller, DynamicFarm, WakeSets
from wakeframe.farm.layout import Layout, turned
from wakeframe.farm.local_wind import LocalWind
from wakeframe.farm.weather import Weather
from wakeframe.interfaces.lidar import Lidar
from wakeframe.interfaces.load_model import LoadModel
from wakeframe.interfaces.turbulence import SLOWEST
from wakeframe.interfaces.wake_model import WakeModel
from wakeframe.io.box_files import WRITERS, Inflow
from wakeframe.io.netcdf import write_netcdf
from wakeframe.io.output import file_names
from wakeframe.io.source import Source
from wakeframe.lidar.virtual import Flight
from wakeframe.loads.fatigue import STATISTICS, statistics, usual_wohler
from wakeframe.loads.response import in_nacelle_frame, load_series
from wakeframe.parameters import Array, Spec, field_with
from wakeframe.registry.plugin_file import run_file
from wakeframe.site.conditions import DIRECTION
from wakeframe.site.flow import YAW
from wakeframe.site.history import TIME
from wakeframe.studies import field_layout
from wakeframe.studies.farm_setting import FarmSetting
from wakeframe.studies.history_file import timed_columns

SLOWEST_WAKE = 0.75  # of the wind; it sets the spin-up
MOST_STEPS = 10**7
FILM_POINTS, FRAMES, FRAME_RADII = 120, 40, 1.0


@attrs.frozen(eq=False, kw_only=True)
class FarmHistory:
    """Joined by straight lines, and held before and after. `yaw` is by turbine."""

    time: Array = field_with(TIME)
    speed: Array | None = field_with(Spec("m/s", (SLOWEST, 100)), None)
    direction: Array | None = field_with(DIRECTION, None)
    yaw: dict[str, tuple[float, ...]] = attrs.Factory(dict)

    def __attrs_post_init__(self) -> None:
        if np.ndim(self.time) != 1 or len(self.time) < 2 or (np.diff(self.time) < 0).any():
            raise InputError("give two or more rising times; one given twice is a step.", "time")
        for keys, values in {
            ("speed",): self.speed,
            ("direction",): self.direction,
            **{("yaw", k): v for k, v in self.yaw.items()},
        }.items():
            if values is not None and np.shape(values) != self.time.shape:
                raise InputError(f"expected a list of {len(self.time)}: one for each time.", *keys)
        for name, angles in self.yaw.items():
            with within("yaw", name):
                YAW.convert(angles)


@attrs.frozen(kw_only=True)
class FarmHistoryFile(Source):
    def history(self) -> FarmHistory:
        known = {
            "speed": ("m s-1", "speed wind_speed ws u"),
            "direction": ("degree", "direction wind_direction wd"),
        }
        return timed_columns(self, known, FarmHistory)


@attrs.frozen(kw_only=True)
class TurbineInflow:
    turbines: tuple[str, ...]
    export: tuple[Literal["turbsim", "hawc2"], ...] = ()
    lidar: Lidar | None = None
    load_model: LoadModel | None = None
    grid: field_layout.RotorGrid = attrs.Factory(field_layout.RotorGrid)


def load_controller(path: Path) -> Any:
    found = getattr(run_file(path), "control", None)
    if not callable(found):
        raise InputError("it defines no function `control(time, farm)`. Add it.", place=str(path))
    return found


def map_axes(layout: Layout, count: int) -> tuple[Array, Array]:
    """East and north from the farm's middle, in square cells."""
    margin = max(12 * layout.radius.max(), 0.1 * layout.extent)
    low, high = layout.places.min(axis=0) - margin, layout.places.max(axis=0) + margin
    east, north = (
        np.linspace(a, b, max(round(count * (b - a) / (high - low).max()), 8))
        for a, b in zip(low, high, strict=True)
    )
    return east, north


@attrs.frozen(eq=False)
class InTime:
    setting: FarmSetting
    dt: float
    history: FarmHistory | None
    controller: Controller | None
    inflow: TurbineInflow | None

    @cached_property
    def weathers(self) -> list[Weather]:
        setting, history, found = self.setting, self.history, []
        names, winds, _ = setting.climate
        if setting.duration < 2 * self.dt:
            raise InputError(f"it is less than two time steps of {self.dt:g} s.", "duration")
        setting.indices(history.yaw if history else (), "history", "yaw")
        setting.indices(self.inflow.turbines if self.inflow else (), "inflow", "turbines")
        for index, name in enumerate(names):
            own = winds.rows(np.array([index]))

            def series(key: str, time: Array, own: Any = own) -> Array:
                if history is None or (values := getattr(history, key)) is None:
                    return np.full(len(time), getattr(own, key)[0])
                return np.interp(
                    time,
                    history.time,
                    np.unwrap(values, period=360) if key == "direction" else values,
                )

            if (start := series("speed", np.zeros(1))[0]) < SLOWEST:
                raise InputError(
                    "a calm carries no wakes. Use the steady mode for it.", "conditions", name
                )
            before = math.ceil(setting.farm.extent / (SLOWEST_WAKE * start * self.dt)) + 1
            if before + (steps := math.ceil(setting.duration / self.dt - 1e-9)) > MOST_STEPS // len(
                names
            ):
                raise InputError(
                    "with the spin-up there are too many steps. Take longer ones, or fewer conditions.",
                    "dt",
                )
            time = self.dt * np.arange(-before, steps, dtype=float)
            found.append(Weather(own, time, series("speed", time), series("direction", time)))
        return found

    def memory(self) -> int:
        layout = self.setting.farm
        boxes = max(math.prod(weather.grid(layout).shape) for weather in self.weathers)
        return 24 * boxes + 400 * len(layout.names) * max(len(one.time) for one in self.weathers)

    def run(
        self, models: Mapping[str, WakeModel], filmed: list[int], folder: Path | None
    ) -> xr.Dataset:
        setting, layout, names = self.setting, self.setting.farm, self.setting.climate[0]
        runs, film, free = {}, xr.Dataset(), []
        stems = [file_names(list(labels)) for labels in (models, names)]
        for i, weather in enumerate(self.weathers):
            yaw, kept = self._yaw(weather), weather.time >= 0
            is_yawed = bool(yaw.any() or self.controller)
            wakes = [WakeSets(model, layout, weather, is_yawed) for model in models.values()]
            steady = attrs.evolve(
                weather.winds.rows(np.zeros(kept.sum(), int)), speed=weather.speed[kept]
            )
            free.append(setting.free_power(steady).mean(axis=0))
            for j, seed in enumerate(setting.seeds):
                with within("turbulence"):
                    box = weather.box(
                        setting.turbulence, layout.kinds[0], weather.grid(layout), seed
                    )
                for k, own in enumerate(wakes):
                    farm = DynamicFarm(
                        own, layout, weather, box, yaw, setting.running, self.controller
                    )
                    series = {
                        "power": farm.power(),
                        "turbine_speed": farm.speed,
                        "turbine_ct": farm.ct,
                        "turbine_yaw": farm.yaw,
                    }
                    found = xr.Dataset(
                        {
                            key: (("turbine", "time"), values[kept].T)
                            for key, values in series.items()
                        }
                    )
                    runs[k, i, j] = found.assign(
                        self._taken(farm, seed, folder, f"{stems[0][k]}_{stems[1][i]}_seed{seed}")
                    )
                    if i in filmed and j == k == 0:
                        film = _film(farm).assign_attrs(filmed=names[i])
        counts = (range(len(models)), range(len(names)), range(len(setting.seeds)))
        nested = [[[runs[k, i, j] for j in counts[2]] for i in counts[1]] for k in counts[0]]
        results = xr.combine_nested(
            nested,
            ["model", "condition", "seed"],
            data_vars="all",
            coords="minimal",
            compat="override",
            join="exact",
        )
        results = (
            results.transpose("model", "condition", "seed", ...)
            .merge(film)
            .assign_attrs(film.attrs)
        )
        return results.assign(
            power_free=(("condition", "turbine"), free),
            seed=list(setting.seeds),
            time=weather.time[kept],
        )

    def _yaw(self, weather: Weather) -> Array:
        yaw = np.repeat(self.setting.yaws(weather.winds), len(weather.time), axis=0)
        if history := self.history:
            for index, angles in zip(
                self.setting.indices(history.yaw), history.yaw.values(), strict=True
            ):
                yaw[:, index] = np.interp(weather.time, history.time, angles)
        return yaw

    def _taken(
        self, farm: DynamicFarm, seed: int, folder: Path | None, stem: str
    ) -> dict[str, Any]:
        """The loads of the chosen turbines. Their fields and scans go to the folder."""
        if self.inflow is None:
            return {}
        inflow, layout, weather, loads = self.inflow, farm.layout, farm.weather, {}
        labels, density = file_names(layout.names), weather.winds.air_density[0]
        for index in self.setting.indices(inflow.turbines):
            turbine = attrs.evolve(
                layout.kinds[layout.kind[index]], hub_height=layout.hub_height[index]
            )
            with within("inflow"):
                grid = field_layout.Layout.of(inflow.grid, turbine, self.setting.duration).grid()
            wind = LocalWind(farm, index, self.setting.turbulence, grid, seed)
            air, name = np.nan_to_num(density, nan=turbine.air_density), f"{stem}_{labels[index]}"

            def yaw(time: Array, index: int = index) -> Array:
                return np.interp(time, weather.time, farm.yaw[:, index])

            if inflow.load_model or (folder and inflow.export):
                plane = wind.plane()
            for kind in set(inflow.export) if folder else ():
                assert folder is not None
                (folder / kind).mkdir(exist_ok=True)
                WRITERS[kind](
                    Inflow.of(plane, weather.flow(turbine, weather.winds.height), air),
                    folder / kind,
                    name,
                )
            if inflow.lidar and folder:
                is_turned = inflow.lidar.mount == "nacelle"
                flight = Flight(
                    lidar=inflow.lidar,
                    wind=wind,
                    turn=lambda time, yaw=yaw, is_turned=is_turned: yaw(time) * is_turned,  # type: ignore[misc]
                    diameter=turbine.diameter,
                    hub_height=turbine.hub_height,
                    seed=seed,
                )
                (folder / "scans").mkdir(exist_ok=True)
                write_netcdf(flight.whole(self.setting.duration), folder / "scans" / f"{name}.nc")
            if inflow.load_model:
                series = load_series(
                    turbine,
                    in_nacelle_frame(plane, yaw(grid.time)[:, None, None]),
                    inflow.load_model,
                    air_density=air,
                )
                loads[layout.names[index]] = {
                    str(k): statistics(v.values, grid.duration, usual_wohler(str(k)))[:-1]
                    for k, v in series.items()
                }
        if not loads:
            return {}
        table = [list(one.values()) for one in loads.values()]
        axes = {
            "loaded": list(loads),
            "channel": list(next(iter(loads.values()))),
            "statistic": list(STATISTICS),
        }
        return {"loads": xr.DataArray(table, axes, list(axes))}


def _film(farm: DynamicFarm) -> xr.Dataset:
    layout, weather = farm.layout, farm.weather
    east, north = map_axes(layout, FILM_POINTS)
    step = max(FRAME_RADII * layout.radius.mean(), east[1] - east[0]) / weather.mean_speed
    is_changing = (
        np.ptp(weather.directions) or np.ptp(farm.yaw, axis=0).any() or np.ptp(weather.speed)
    )
    times = np.linspace(
        0, weather.time[-1] if is_changing else min(step * FRAMES, weather.time[-1]), FRAMES
    )
    x, y = (one.ravel() for one in turned(east, north[:, None], weather.direction))
    z, frames = np.full(len(x), weather.winds.height), []
    for time in np.outer(times, np.ones(len(x))):
        gusts = farm.box.at(weather.box_time(x, time), y, z)[0] / weather.mean_speed
        frames.append(
            np.interp(time, weather.time, weather.speed)
            * (1 - farm.waked(x, y, z, time)[0] + gusts)
        )
    axes = {
        "film_time": times,
        "film_north": north + layout.north.mean(),
        "film_east": east + layout.east.mean(),
    }
    return xr.Dataset(
        {
            "film_speed": (
                list(axes),
                np.reshape(frames, (FRAMES, len(north), -1)).astype(np.float32),
            )
        },
        axes,
    )
