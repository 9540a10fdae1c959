"""Broadcasts a model's and a flow's arrays together, and hands them out in chunks of columns."""

import math
from collections.abc import Iterator
from typing import Any, Generic, TypeVar

import attrs
import numpy as np

from wakeframe.core.errors import InputError
from wakeframe.core.parameters import Array, walk, with_values
from wakeframe.core.progress import track
from wakeframe.site.flow import Flow, yaw_factor

Model = TypeVar("Model")


class Batch(Generic[Model]):
    """All the wakes that a model's and a flow's array values describe."""

    def __init__(self, model: Model, flow: Flow) -> None:
        self._model, self._flow = model, flow
        of_model, of_flow = arrays_in(model), arrays_in(flow)
        shapes = {path: value.shape for path, value in (of_flow | of_model).items()}
        try:
            self.shape = np.broadcast_shapes(*shapes.values())
        except ValueError:
            listed = ", ".join(f"{path} {shape}" for path, shape in shapes.items())
            raise InputError(
                f"these arrays do not broadcast together: {listed}. Give them one length, or put "
                "each on its own axis, as in values[:, None]."
            ) from None
        self.size = math.prod(self.shape)
        self._model_columns = self._columns(of_model)
        # ct and ti are columns even where they are scalars, so that a plugin can count its wakes.
        self._flow_columns: dict[str, Any] = self._columns(
            {"ct": np.asarray(flow.ct), "ti": np.asarray(flow.ti)} | of_flow
        )

    def chunks(self, wakes: int) -> Iterator[tuple[slice, Model, Flow]]:
        """Rows of the flattened batch, with a model and a flow whose arrays are (rows, 1).

        This is the one place where yaw lowers the thrust.
        """
        for first in track(range(0, self.size, max(wakes, 1)), "wakes"):
            rows = slice(first, first + max(wakes, 1))
            columns = {k: v[rows] for k, v in self._flow_columns.items()}
            if np.any(yaw := columns.get("yaw", self._flow.yaw)):
                exponent = columns.get("thrust_exponent", self._flow.thrust_exponent)
                columns |= {"ct": columns["ct"] * yaw_factor(yaw, exponent), "thrust_exponent": 0.0}
            model = with_values(self._model, {k: v[rows] for k, v in self._model_columns.items()})
            yield rows, model, attrs.evolve(self._flow, **columns)

    def singles(self) -> Iterator[tuple[Model, Flow]]:
        """Each wake's model and flow, with plain numbers."""
        for row in range(self.size):
            model = with_values(self._model, {k: v[row, 0] for k, v in self._model_columns.items()})
            numbers = {key: values[row, 0] for key, values in self._flow_columns.items()}
            yield model, attrs.evolve(self._flow, **numbers)

    def unflatten(self, values: Array) -> Array:
        """Give an array on (wake, ...) the batch's own shape."""
        return values.reshape(self.shape + values.shape[1:])

    def _columns(self, arrays: dict[str, Array]) -> dict[str, Array]:
        return {
            path: (v if v.shape == self.shape else np.full(self.shape, v)).reshape(-1, 1)
            for path, v in arrays.items()
        }


def arrays_in(owner: object) -> dict[str, Array]:
    """The parameters that are arrays, by their paths."""
    # A plain float field has no converter, so it may still hold a list.
    return {
        path: value if isinstance(value, np.ndarray) else np.asarray(spec.convert(value))
        for path, value, spec in walk(owner)
        if not isinstance(value, float | int | None)
    }
