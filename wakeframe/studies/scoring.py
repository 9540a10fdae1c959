"""Models at the measured points, and how far off they are."""

from collections.abc import Mapping

import attrs
import numpy as np
import xarray as xr

from wakeframe.errors import within
from wakeframe.interfaces.wake_model import Wake, WakeModel
from wakeframe.parameters import Array
from wakeframe.site.conditions import Condition, flow_of
from wakeframe.site.flow import Flow
from wakeframe.site.turbine import Turbine
from wakeframe.studies.observations import Observation, Points
from wakeframe.studies.sweeps import Sweep
from wakeframe.wake.frames import fixed_frame


@attrs.frozen
class Scorecard:
    sets: dict[str, Points]
    flows: dict[str, Flow]  # by set

    @classmethod
    def of(
        cls,
        observations: Mapping[str, Observation],
        turbine: Turbine,
        conditions: Mapping[str, Condition],
    ) -> "Scorecard":
        sets, flows = {}, {}
        for name, observation in observations.items():
            with within("observations", name):
                sets[name] = points = observation.points(turbine, conditions)
            flows[name] = flow_of(turbine, {points.condition: conditions[points.condition]})
        return cls(sets, flows)

    def predict(self, sweep: Sweep) -> xr.Dataset:
        """`predicted(model, point)`, or nothing if there are no measurements."""
        if not self.sets:
            return xr.Dataset()
        parts = [
            _predict(sweep.model, len(sweep.labels), self.flows[name], points)
            for name, points in self.sets.items()
        ]
        return xr.Dataset({"predicted": (("model", "point"), np.hstack(parts))})

    def scored(self, results: xr.Dataset) -> xr.Dataset:
        """Add the measurements, and each model's errors and rank."""
        if not self.sets:
            return results
        sets = self.sets.values()
        member = np.repeat(list(self.sets), [len(points.value) for points in sets])

        def joined(field: str) -> tuple[str, Array]:
            return "point", np.concatenate([getattr(points, field) for points in sets])

        misses = results["predicted"].values - joined("value")[1]
        by_set = [misses[:, member == name] / self._scale(name) for name in self.sets]
        rmse = np.column_stack([np.sqrt(np.mean(miss**2, axis=1)) for miss in by_set])
        score = rmse.mean(axis=1)
        return results.assign_coords(observation=list(self.sets)).assign(
            dict(
                **{
                    f"observation_{field}": ("observation", [getattr(p, field) for p in sets])
                    for field in ("condition", "frame", "quantity", "source")
                },
                **{f"point_{field}": joined(field) for field in ("x_D", "x", "y", "z")},
                point_observation=("point", member),
                observed=joined("value"),
                observed_error=joined("error"),
                rmse=(("model", "observation"), rmse),
                bias=(("model", "observation"), np.column_stack([m.mean(axis=1) for m in by_set])),
                score=("model", score),
                rank=("model", 1 + (score[:, None] > score + 1e-9).sum(axis=1)),
            )
        )

    def _scale(self, name: str) -> float:
        """What makes a set's errors dimensionless, so that sets can be averaged."""
        speed = float(np.max(self.flows[name].speed))
        return speed if self.sets[name].quantity in ("u", "u_std") and speed > 0 else 1.0


def _predict(model: WakeModel, variants: int, flow: Flow, points: Points) -> Array:
    """The measured quantity on (variant, point)."""
    values = np.empty((variants, len(points.x)))
    for x in np.unique(points.x):
        here = points.x == x
        values[:, here] = _at_distance(model, flow, points, here).reshape(variants, -1)
    if points.quantity == "u_ratio":
        return 1 - values
    if points.quantity == "u":
        return flow.ambient_speed(points.z) * (1 - values)
    return values


def _at_distance(model: WakeModel, flow: Flow, points: Points, here: np.ndarray) -> Array:
    """The deficit, its maximum or u_std, for those points that share one distance."""
    x, y, z = points.x[here][0] / flow.diameter, points.y[here], points.z[here]
    if points.frame == "meandering":
        wake = Wake(model, flow, x)
        if points.quantity == "max_deficit":
            return wake.max_deficit
        return wake.at(y / flow.diameter, (z - flow.hub_height) / flow.diameter)
    (lateral, column), (heights, row) = (np.unique(axis, return_inverse=True) for axis in (y, z))
    frame = fixed_frame(model, flow, x=x, y=lateral, z=heights)
    if points.quantity == "max_deficit":
        return getattr(frame, f"max_deficit_{points.frame}")
    field = "u_std" if points.quantity == "u_std" else f"deficit_{points.frame}"
    return getattr(frame, field)[..., column, row]
