"""The `compare` study: several models, under several conditions, side by side."""

import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
import xarray as xr

from wakeframe.errors import InputError, muted, within
from wakeframe.interfaces.wake_model import DISTANCE, Wake, WakeModel
from wakeframe.parameters import Array, field_with
from wakeframe.progress import track
from wakeframe.site.conditions import Condition, flow_of
from wakeframe.site.flow import Flow
from wakeframe.site.turbine import Turbine
from wakeframe.studies.observations import Observation
from wakeframe.studies.scoring import Scorecard
from wakeframe.studies.study import Study
from wakeframe.studies.sweeps import Sweep
from wakeframe.studies.variables import labelled
from wakeframe.wake.frames import HEIGHT, LATERAL, fixed_frame

PLOTTED_CONDITIONS = 6
DEFAULT_HALF_POINTS = 30
FIELDS_ON_GRID = 8
PLOTTED = ("max_deficit", "max_deficit_horizontal", "max_deficit_fixed", "u_eff", "sigma_eff")
PLOTTED_ACROSS = ("deficit", "deficit_horizontal", "u", "u_std")


@attrs.frozen(kw_only=True)
class Compare(Study):
    turbine: Turbine
    conditions: dict[str, Condition]
    distances: Array = field_with(DISTANCE)
    y: Array | None = field_with(LATERAL, None)
    z: Array | None = field_with(HEIGHT, None)
    models: dict[str, WakeModel]
    observations: dict[str, Observation] = attrs.Factory(dict)

    def __attrs_post_init__(self) -> None:
        for key in ("conditions", "models"):
            if not getattr(self, key):
                raise InputError("this is empty. Add at least one entry.", key)
        for key in ("distances", "y", "z"):
            if (axis := getattr(self, key)) is not None:
                _check_axis(np.atleast_1d(axis), key)
        flow_of(self.turbine, self.conditions)
        Scorecard.of(self.observations, self.turbine, self.conditions)
        labels = [label for sweep in self._sweeps() for label in sweep.labels]
        for label in labels:
            if labels.count(label) > 1:
                raise InputError(f"two models are labelled '{label}'. Keep one.", "models")

    def wake_models(self) -> Mapping[str, WakeModel]:
        return self.models

    def outline(self) -> str:
        models, conditions, x, y, z = self._shape()
        return f"{models} models x {conditions} conditions x {x} distances x {y} by {z} points"

    def memory(self) -> int:
        return 2 * 8 * FIELDS_ON_GRID * math.prod(self._shape())  # joining the models copies them

    def run(self) -> xr.Dataset:
        flow = flow_of(self.turbine, self.conditions)
        scorecard = Scorecard.of(self.observations, self.turbine, self.conditions)
        plotted = self._plotted_conditions(scorecard)
        plot_flow = flow_of(self.turbine, {name: self.conditions[name] for name in plotted})
        per_model = []
        for sweep in track(self._sweeps(), "models"):
            with within("models", sweep.name):
                wakes = self._wakes(sweep.model, flow, self._x(), *self._grid())
                parts = [wakes, self._curves(sweep.model, plot_flow), scorecard.predict(sweep)]
            per_model.append(xr.merge(parts, compat="no_conflicts", join="exact"))
        results = xr.concat(per_model, "model", data_vars="all", coords="minimal", join="exact")
        results = results.assign_coords(
            model=[label for sweep in self._sweeps() for label in sweep.labels],
            condition=list(self.conditions),
            plot_condition=plotted,
            x_D=("x", self._x()),
        ).assign(
            {name: ("condition", getattr(flow, name)) for name in ("speed", "ti", "shear", "ct")}
        )
        results = results.assign(
            diameter=self.turbine.diameter,
            hub_height=self.turbine.hub_height,
            veer=("condition", [condition.veer for condition in self.conditions.values()]),
        )
        return labelled(scorecard.scored(results))

    def _wakes(self, model: WakeModel, flow: Flow, x: Array, y: Array, z: Array) -> xr.Dataset:
        """All three frames, for a model whose array parameters run along the first axis."""
        diameter = self.turbine.diameter
        wake = Wake(model, flow, x)
        fields: dict[str, Any] = {
            "max_deficit": wake.max_deficit,
            "wake_radius": wake.radius * diameter,
            "deficit": wake.at(y[:, None] / diameter, (z - self.turbine.hub_height) / diameter),
            **attrs.asdict(fixed_frame(model, flow, x=x, y=y, z=z), recurse=False),
        }
        if wake.max_deficit.ndim == 2:
            fields = {name: values[None] for name, values in fields.items()}
        dims = ("model", "condition", "x", "y", "z")
        return xr.Dataset(
            {name: (dims[: values.ndim], values) for name, values in fields.items()},
            {"x": x * diameter, "y": y, "z": z},
        )

    def _curves(self, model: WakeModel, flow: Flow) -> xr.Dataset:
        """Hub-height results on a grid that is fine enough to draw, whatever the case's own."""
        measured = [np.max(observation.x_D) for observation in self.observations.values()]
        farthest = min(math.ceil(1.1 * max([*self._x(), *measured, 2])), DISTANCE.range[1])
        x = np.union1d(np.linspace(0, farthest, 25).round(6), self._x())
        y = self._half_width() * np.linspace(-1, 1, 101)
        with muted():  # the map starts at the rotor, which is no reason to warn
            hub = self._wakes(model, flow, x, y, np.array([self.turbine.hub_height]))
        names = (*PLOTTED, *PLOTTED_ACROSS, "condition", "x", "y")
        hub = hub[[*PLOTTED, *PLOTTED_ACROSS]].squeeze("z", drop=True)
        return hub.rename({name: f"plot_{name}" for name in names})

    def _plotted_conditions(self, scorecard: Scorecard) -> list[str]:
        """The first few, but those with measurements before the others."""
        measured = {points.condition for points in scorecard.sets.values()}
        chosen = sorted(self.conditions, key=lambda name: name not in measured)[:PLOTTED_CONDITIONS]
        return [name for name in self.conditions if name in chosen]

    def _sweeps(self) -> list[Sweep]:
        return [Sweep.of(name, model) for name, model in self.models.items()]

    def _x(self) -> Array:
        return np.atleast_1d(self.distances)

    def _half_width(self) -> float:
        """Metres that hold the farthest wake: its own growth, and three deviations of meander."""
        lateral = [(c.sigma_v or 0) / max(c.speed, 1) for c in self.conditions.values()]
        intensity = max(*lateral, *(condition.ti for condition in self.conditions.values()))
        in_diameters = 1 + self._x().max() * (0.06 + 2 * intensity)
        return math.ceil(2 * in_diameters) / 2 * self.turbine.diameter

    def _grid(self) -> tuple[Array, Array]:
        across = np.arange(-DEFAULT_HALF_POINTS, DEFAULT_HALF_POINTS + 1) / DEFAULT_HALF_POINTS
        y = self._half_width() * across
        z = (self.turbine.hub_height + y)[self.turbine.hub_height + y > 0]
        return (
            y if self.y is None else np.atleast_1d(self.y),
            z if self.z is None else np.atleast_1d(self.z),
        )

    def _shape(self) -> tuple[int, ...]:
        models = sum(len(sweep.labels) for sweep in self._sweeps())
        return (models, len(self.conditions), len(self._x()), *map(len, self._grid()))


def _check_axis(axis: Array, key: str) -> None:
    if axis.ndim > 1 or axis.size == 0:
        raise InputError("expected a flat list of one or more numbers, such as [2, 5].", key)
    values, counts = np.unique(axis, return_counts=True)
    if counts.max() > 1:
        raise InputError(f"{values[counts.argmax()]:g} is listed twice. Keep one.", key)
