"""A farm in time: wakes are released, carried and swung about in one turbulent wind."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np

from wakeframe.errors import InputError, muted, within
from wakeframe.farm.layout import Layout
from wakeframe.farm.tables import States, Tables
from wakeframe.farm.weather import Weather
from wakeframe.farm.winds import Atmospheres
from wakeframe.interfaces.box import Box
from wakeframe.interfaces.meandering import Slices
from wakeframe.interfaces.superposition import combined
from wakeframe.interfaces.wake_model import WakeModel
from wakeframe.parallel import split
from wakeframe.parameters import Array
from wakeframe.progress import track
from wakeframe.site.flow import YAW
from wakeframe.site.rotor_average import disc_points
from wakeframe.wake.paths import advection_speed, checked_path

Controller = Callable[[float, dict[str, Any]], Mapping[str, Any] | None]

PAIRS_PER_THREAD = 2**16
PAIRS_AT_ONCE = 2**21
PATH_STEP = 0.5  # rotor radii of air between the tabulated slices


class WakeSets:
    """A model's tables without meandering, by the radius that feels them. Seeds share them."""

    def __init__(self, model: WakeModel, layout: Layout, weather: Weather, is_yawed: bool) -> None:
        self.model, air = model, Atmospheres.of(weather.winds)
        options: dict[str, Any] = {"is_level": False, "is_yawed": is_yawed, "ensemble": None}
        beyond = 30 * layout.radius.max()  # for views behind the last turbine
        self.tables = {
            radius: Tables(model, layout, air, radius, beyond=beyond, **options)
            for radius in (0.0, *np.unique(layout.radius))
        }


class DynamicFarm:
    """Runs when it is made. Its series are on (step, turbine), and begin with the spin-up."""

    def __init__(
        self,
        wakes: WakeSets,
        layout: Layout,
        weather: Weather,
        box: Box,
        yaw: Array,
        running: np.ndarray,
        controller: Controller | None,
    ) -> None:
        self.layout, self.weather, self.box, self._wakes = layout, weather, box, wakes
        self._model, self._advection = wakes.model, advection_speed(wakes.model)
        self._sources = layout.sources(np.array([weather.direction]))[0]
        self._path_step = PATH_STEP * layout.radius.min()
        self._paths = np.array(
            [self._path(index) for index in range(len(layout.names))], np.float32
        )
        shape = (len(weather.time), len(layout.names))
        self.yaw, self.running = (
            np.array(np.broadcast_to(yaw, shape)),
            np.tile(running, (shape[0], 1)),
        )
        self.speed, self.ct, self._ti, self._share = np.zeros((4, *shape))
        self._of_points: States | None = None
        self._run(controller)

    def power(self, steps: Any = np.s_[:]) -> Array:
        speed = self.speed[steps]
        kind, density = (
            np.broadcast_to(one, speed.shape)
            for one in (self.layout.kind, self.weather.winds.air_density)
        )
        return self.running[steps] * self.layout.curve(
            "power", kind, speed, density, self.yaw[steps]
        )

    def waked(self, x: Array, y: Array, z: Array, time: Array) -> tuple[Array, Array]:
        """The deficit and the added variance at flat points of the mean wind's frame."""
        tables, weather = self._wakes.tables[0.0], self.weather
        if self._of_points is None:
            self._of_points = tables.empty_states(len(weather.time))
            for some in np.array_split(np.arange(len(weather.time)), self.ct.size // 2**16 + 1):
                self._note(tables, self._of_points, some)
        found = np.empty((2, len(x)))
        for some in np.array_split(
            np.arange(len(x)), len(x) * len(self._sources) // PAIRS_AT_ONCE + 1
        ):
            steps = np.searchsorted(weather.time, time[some]).clip(0, len(weather.time) - 1)
            places = np.column_stack([x[some], y[some], z[some]])
            deficits, variances = self._felt(
                tables, self._of_points, steps, weather.course_at(time[some]), places
            )
            rated = weather.speed[steps] / self.layout.rated_speed.mean()
            found[:, some] = combined(self._model.superposition, deficits, rated), variances[:, 1]
        return found[0], found[1]

    def _run(self, controller: Controller | None) -> None:
        layout, weather, count = self.layout, self.weather, len(self.layout.names)
        winds, gusts = weather.winds, self._gusts()
        sheared, density = (
            layout.sheared(winds.shear, winds.height)[0],
            np.repeat(winds.air_density, count),
        )
        groups = [
            (
                tables,
                tables.empty_states(len(weather.time)),
                np.flatnonzero(layout.radius == radius),
            )
            for radius, tables in self._wakes.tables.items()
            if radius
        ]
        deficits, variances = np.zeros((count, count)), np.zeros((count, 2))
        for step in track(range(len(weather.time)), "steps"):
            for tables, states, own in groups if step else ():
                now = np.repeat(weather.course[step : step + 1], len(own), axis=0)
                felt = self._felt(
                    tables, states, np.full(len(own), step - 1), now, self._sources[own, :3]
                )
                deficits[own], variances[own] = felt
            wind = weather.speed[step]
            share = 1 - combined(
                self._model.superposition, deficits, wind * sheared / layout.rated_speed
            )
            speed = np.maximum(wind * (sheared * share + gusts[step]), 0)
            self.speed[step], self._share[step] = speed, share
            self._ti[step] = np.sqrt((winds.ti * wind) ** 2 + variances[:, 0]) / np.maximum(
                wind * share, 1e-3
            )
            if controller and weather.time[step] >= 0:
                self._control(controller, step)
            ct = (
                winds.ct
                if np.isfinite(winds.ct[0])
                else layout.curve("ct", layout.kind, speed, density)
            )
            self.ct[step] = ct * self.running[step]
            for tables, states, _ in groups:
                self._note(tables, states, np.array([step]))

    def _note(self, tables: Tables, states: States, steps: np.ndarray) -> None:
        count = len(steps) * len(self._sources)
        where = (np.repeat(steps, len(self._sources)), np.arange(count) % len(self._sources))
        ambient, kind = np.full(count, self.weather.winds.ti[0]), self.layout.kind[where[1]]
        values = (one[where] for one in (self.yaw, self.ct, self._ti, self.speed, self._share))
        tables.note(states, where, kind, 0 * kind, ambient, *values)

    def _felt(
        self, tables: Tables, states: States, steps: np.ndarray, now: Array, places: Array
    ) -> tuple[Array, Array]:
        deficits, variances = (
            np.empty((len(places), len(self._sources))),
            np.zeros((len(places), 2)),
        )
        kernel, weather = tables.kernel(states), self.weather
        shared = (
            self._sources,
            weather.course,
            self._paths,
            self._path_step,
            self._advection,
            weather.sway,
        )

        def work(first: int, last: int) -> None:
            kernel.carried(
                *shared, *(one[first:last] for one in (steps, now, places, deficits, variances))
            )

        split(work, len(places), PAIRS_PER_THREAD // len(self._sources) + 1)
        return deficits, variances

    def _control(self, controller: Controller, step: int) -> None:
        """What it sets holds until it sets something else."""
        time = float(self.weather.time[step])
        seen = {
            "speed": self.speed[step].copy(),
            "power": self.power(step),
            "yaw": self.yaw[step].copy(),
        }
        seen |= {"running": self.running[step].copy(), "direction": self.weather.directions[step]}
        with within("controller"):
            try:
                orders = dict(controller(time, seen) or {})
            except InputError:
                raise
            except Exception as error:
                raise InputError(
                    f"it failed at {time:g} s ({type(error).__name__}: {error}). Mend it."
                ) from error
            for key, values in orders.items():
                if key not in ("yaw", "running") or np.shape(values) not in (
                    (),
                    self.yaw.shape[1:],
                ):
                    raise InputError(
                        "it may return `yaw` and `running`, each with a value for every turbine."
                    )
                with within(key):
                    getattr(self, key)[step:] = YAW.convert(values) if key == "yaw" else values

    def _gusts(self) -> Array:
        """The mean of u over each rotor, as a share of the mean wind."""
        across, up, weights = disc_points(3)
        found = [
            self.box.at(
                self.weather.box_time(x, self.weather.time)[:, None], y + r * across, z + r * up
            )[0]
            @ weights
            for x, y, z, r in self._sources
        ]
        return np.transpose(found) / self.weather.mean_speed

    def _path(self, index: int) -> Array:
        """A turbine's meandering on (air path, x, 2), from the strip of the box around it."""
        x, y, hub, radius = self._sources[index]
        weather, grid, stations = self.weather, self.box.grid, self._wakes.tables[0.0].x
        first, last = weather.course[[0, -1], 4]
        passed = first + self._path_step * np.arange(
            math.ceil((last - first) / self._path_step) + 2
        )
        release, distance = np.meshgrid((passed - x) / weather.mean_speed, stations, indexing="ij")
        near = np.sort(
            np.argsort(np.abs(grid.y - y), kind="stable")[: max(int(8 * radius / grid.dy), 2)]
        )
        strip = attrs.evolve(
            self.box,
            velocity=self.box.velocity[:, :, near],
            grid=attrs.evolve(grid, y=grid.y[near] - y),
        )
        with muted():
            flow = weather.flow(self.layout.kinds[self.layout.kind[index]], hub)
        arrival = release + distance * radius / (self._advection * weather.mean_speed)
        slices = Slices(x=distance.ravel(), release=release.ravel(), time=arrival.ravel())
        return np.stack(checked_path(self._model.meandering, slices, flow, strip), axis=-1).reshape(
            *release.shape, 2
        )
