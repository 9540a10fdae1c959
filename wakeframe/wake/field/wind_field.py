"""`wf.WindField` and `wf.turbulence_box`: a waked wind in space and time."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wakeframe.core.errors import InputError, warning_scope, within
from wakeframe.core.parameters import Array, Spec
from wakeframe.interfaces.box import COORDINATE, Box, Grid, Velocity
from wakeframe.interfaces.induction import InductionModel
from wakeframe.interfaces.turbulence import Turbulence, checked_box, require_one_case
from wakeframe.interfaces.wake_model import DISTANCE, WakeModel
from wakeframe.registry.building import Builder, built
from wakeframe.registry.catalogue import current
from wakeframe.site.flow import Flow
from wakeframe.site.history import TIME, History
from wakeframe.wake.field.added_box import isotropic
from wakeframe.wake.field.sampler import ROTORS, FieldSampler, all_rotors
from wakeframe.wake.paths import Excursion

ROWS_PER_CHUNK = 2**17

Entry = str | Mapping[str, Any] | Turbulence


def turbulence_box(turbulence: Entry, flow: Flow, grid: Grid, seed: int = 1) -> Box:
    """Ambient turbulence from a name, an object, or a mapping as a case would hold it."""
    if not (isinstance(flow, Flow) and isinstance(grid, Grid)):
        raise InputError("expected a flow and a grid. Make them with wf.Flow() and wf.Grid().")
    with warning_scope():
        return checked_box(built(Turbulence, turbulence), grid, flow, seed)


class WindField:
    """The wind around one turbine, whose tower stands at x = y = 0. It needs no spin-up.

    history: a mapping of `time` in seconds to `speed`, `ct` or `yaw`, where they change.
    added_box: the box that the added turbulence scales, or an entry that makes it from `seed`.
    induction: slows the wind ahead of this rotor, and of equal ones at the (x, y) in `rotors`.
    """

    def __init__(
        self,
        model: WakeModel,
        flow: Flow,
        box: Box,
        *,
        history: Mapping[str, ArrayLike] | None = None,
        added_box: Box | Entry | None = None,
        seed: int = 1,
        induction: str | Mapping[str, Any] | InductionModel | None = None,
        rotors: ArrayLike | None = None,
    ) -> None:
        if not (isinstance(model, WakeModel) and isinstance(flow, Flow) and isinstance(box, Box)):
            raise InputError(
                "expected a model, a flow and a box. Make them with wf.model(), wf.Flow() and "
                "wf.turbulence_box()."
            )
        require_one_case(model, flow)
        with within("history"):
            changes = None if history is None else Builder(current()).instance(History, history)
        if not isinstance(added_box, Box):
            added_box = built(Turbulence, added_box or isotropic(flow), "added_box")
        slows = built(InductionModel, induction, "induction") if induction else None
        with within("rotors"):
            places = all_rotors(None if rotors is None else np.asarray(ROTORS.convert(rotors)))
        self._sampler = FieldSampler(model, flow, box, changes, added_box, seed, slows, places)
        self._distance = Spec("m", (-1e6, DISTANCE.range[1] * float(flow.diameter)))

    def at(self, x: ArrayLike, y: ArrayLike, z: ArrayLike, time: ArrayLike) -> Velocity:
        """u, v and w in m/s: (3, *the arguments' broadcast shape). All lengths are in metres.

        It is fastest if the last axes belong to y and z alone, as in a plane's time series.
        """
        *arrays, shape = self._checked(x=x, time=time, y=y, z=z)
        x, time, y, z = (a.reshape((1,) * (len(shape) - a.ndim) + a.shape) for a in arrays)
        along = np.broadcast_shapes(x.shape, time.shape)
        axes = max((i + 1 for i, size in enumerate(along) if size != 1), default=0)
        out = np.empty((3, int(np.prod(shape[:axes])), int(np.prod(shape[axes:]))), np.float32)
        if not out.size:
            return out.reshape(3, *shape)
        x, time = (np.broadcast_to(a, shape[:axes] + along[axes:]).ravel() for a in (x, time))
        shared = all(size == 1 for size in y.shape[:axes] + z.shape[:axes])
        lead = (1,) * axes if shared else shape[:axes]
        y, z = (np.broadcast_to(a, lead + shape[axes:]).reshape(-1, out.shape[2]) for a in (y, z))
        step = ROWS_PER_CHUNK if shared else max(ROWS_PER_CHUNK // out.shape[2], 1)
        with warning_scope():
            self._watched_centre(x[:: len(x) // 4096 + 1], time[:: len(x) // 4096 + 1])
            if len(x) <= step:
                return self._sampler.wind(x, time, y, z).reshape(3, *shape)
            for rows in (slice(first, first + step) for first in range(0, len(x), step)):
                across = (y, z) if shared else (y[rows], z[rows])
                out[:, rows] = self._sampler.wind(x[rows], time[rows], *across)
        return out.reshape(3, *shape)

    def centre(self, x: ArrayLike, time: ArrayLike) -> Array:
        """The wake centre's y and height in metres: (2, *the arguments' broadcast shape)."""
        *arrays, shape = self._checked(x=x, time=time)
        if not np.prod(shape):
            return np.empty((2, *shape))
        with warning_scope():
            found = self._watched_centre(*(np.broadcast_to(a, shape).ravel() for a in arrays))
        return np.reshape(found, (2, *shape))

    def _watched_centre(self, x: Array, time: Array) -> tuple[Array, Array]:
        excursion = Excursion()
        centre = self._sampler.centre(x, time, excursion)
        excursion.announce()
        return centre

    def _checked(self, **given: ArrayLike) -> tuple[Any, ...]:
        """The arrays, and then their common shape."""
        arrays = []
        for key, values in given.items():
            with within(key):
                spec = {"x": self._distance, "time": TIME}.get(key, COORDINATE)
                arrays.append(np.asarray(spec.convert(values)))
        try:
            return *arrays, np.broadcast_shapes(*(array.shape for array in arrays))
        except ValueError:
            raise InputError(
                "the coordinates do not broadcast. For a plane's time series pass "
                "time[:, None, None], y[:, None] and z."
            ) from None


def sampler_of(field: WindField) -> FieldSampler:
    """For the framework's own use, without the checks on each call."""
    return field._sampler
