"""The WakeModel slot, and the wakes that one returns."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from wakeframe.batch import Batch
from wakeframe.errors import InputError, muted, suggest, warning_scope, within
from wakeframe.interfaces.added_turbulence import AddedTurbulence, Plane
from wakeframe.interfaces.meandering import Meandering
from wakeframe.interfaces.plugin import Plugin, calling, checked, evaluate
from wakeframe.interfaces.section import Section
from wakeframe.parameters import Array, Spec
from wakeframe.site.flow import Flow

DISTANCE = Spec("rotor diameters", (0, 500))
OFFSET = Spec("rotor diameters")
SECTIONS_PER_CHUNK = 2**15  # some 30 MB of profiles
WAKES_PER_CHUNK = 2**13


@attrs.frozen
class WakeModel(Plugin):
    """Decides a whole wake. Without meandering or added turbulence it has neither."""

    added_turbulence: AddedTurbulence | None = attrs.field(default=None, kw_only=True)
    meandering: Meandering | None = attrs.field(default=None, kw_only=True)

    @abstractmethod
    def sections(self, x: Array, flow: Flow) -> Sequence[Section]:
        """One section for each distance in x, which is one-dimensional and in rotor radii."""

    def deficit(self, flow: Flow | None = None, /, *, x: ArrayLike, **fields: Any) -> "Wake":
        """The wakes in the meandering frame at distances x, in rotor diameters.

        Give a `Flow`, or its fields: at least `ct` and `ti`. They and the model's parameters may
        be arrays, and are broadcast together. The results have that shape, followed by that of x.
        """
        for key in fields.keys() - (known := attrs.fields_dict(Flow)):
            raise InputError(f"unknown argument. {suggest(key, known, 'arguments')}", key)
        return Wake(self, Flow(**fields) if flow is None else attrs.evolve(flow, **fields), x)


def checked_sections(model: WakeModel, x: Array, flow: Flow) -> Sequence[Section]:
    """A model's sections at distances in rotor radii."""
    with calling(model, "sections"):
        sections = list(model.sections(x, flow))
    if len(sections) != len(x) or not all(isinstance(one, Section) for one in sections):
        raise InputError(f"{type(model).__name__}.sections must return one Section a distance.")
    return sections


def deficit_of(section: Section, y: Array, z: Array) -> Array:
    """A section's checked deficit at points on (wakes, points)."""
    with calling(section, "deficit"):
        values = section.deficit(y, z)
    return checked(values, y.shape, f"{type(section).__name__}.deficit", signed=True)


def added_factor(
    model: WakeModel, section: Section, x: float, y: Array, z: Array, deficit: Array, flow: Flow
) -> Array:
    """The checked factor of a model's added turbulence, at points on (wakes, points)."""
    if model.added_turbulence is None:
        return np.zeros_like(deficit)
    with calling(section, "gradient"):
        slope_y, slope_z = section.gradient(y, z)
    plane = Plane(x=x, y=y, z=z, deficit=deficit, deficit_dy=slope_y, deficit_dz=slope_z)
    return evaluate(model.added_turbulence, "factor", deficit.shape, plane, flow)


class Wake:
    """A batch of wakes in the meandering frame. Lengths are in rotor diameters.

    x: the distances. max_deficit, radius: (*batch, *x.shape). The radius encloses 95 % of the
    area integral of the deficit.
    """

    def __init__(self, model: WakeModel, flow: Flow, x: ArrayLike) -> None:
        with within("x"):
            self.x = np.asarray(DISTANCE.convert(x))
        self._batch = Batch(model, flow)
        self._kept: list[tuple[slice, Sequence[Section]]] = []
        summary = np.empty((2, self._batch.size, self.x.size))
        with warning_scope():
            for rows, sections in self._solve():
                with calling(model, "sections"):
                    for index, section in enumerate(sections):
                        summary[0, rows, index : index + 1] = section.max_deficit
                        summary[1, rows, index : index + 1] = section.radius / 2
                # A batch of several chunks would outgrow the memory, so `at` solves it again.
                if rows.start == 0 and rows.stop >= self._batch.size:
                    self._kept = [(rows, sections)]
        checked(summary, summary.shape, f"{type(model).__name__}.sections", signed=True)
        self.max_deficit, self.radius = summary.reshape(2, *self._batch.shape, *self.x.shape)

    def at(self, y: ArrayLike, z: ArrayLike = 0.0) -> Array:
        """The deficit at offsets from the wake's centre: (*batch, *x.shape, *points' shape)."""
        across, up = OFFSET.convert(y), OFFSET.convert(z)
        try:
            points = np.stack(np.broadcast_arrays(across, up))
        except ValueError:
            raise InputError("y and z do not broadcast. For a grid, pass y[:, None].") from None
        result = np.empty((self._batch.size, self.x.size, points[0].size))
        chunks: Iterable[tuple[slice, Sequence[Section]]] = self._kept or self._solve()
        with muted():
            for rows, sections in chunks:
                shape = (2, len(result[rows]), points[0].size)
                in_radii = np.broadcast_to(2 * points.reshape(2, 1, -1), shape)
                for index, section in enumerate(sections):
                    result[rows, index] = deficit_of(section, *in_radii)
        return result.reshape(self._batch.shape + self.x.shape + points.shape[1:])

    def __repr__(self) -> str:
        return f"Wake(x={self.x}, max_deficit={self.max_deficit})"

    def _solve(self) -> Iterator[tuple[slice, Sequence[Section]]]:
        wakes = min(WAKES_PER_CHUNK, SECTIONS_PER_CHUNK // max(self.x.size, 1))
        for rows, model, flow in self._batch.chunks(wakes):
            yield rows, checked_sections(model, 2 * self.x.ravel(), flow)
