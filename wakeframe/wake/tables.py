"""A wake's cross-sections as tables, which the sampling kernel reads whatever the model."""

from collections import OrderedDict
from collections.abc import Callable

import attrs
import numpy as np

from wakeframe.batch import Batch
from wakeframe.errors import muted
from wakeframe.interfaces.section import Section
from wakeframe.interfaces.wake_model import WakeModel, added_factor, checked_sections, deficit_of
from wakeframe.parameters import Array
from wakeframe.site.flow import Flow
from wakeframe.wake.convolution import NODES

SPACING = 0.5  # rotor radii between stations
POINTS = 161  # along each side of a table
FAINT = 1e-4  # of the peak; a table ends where the deficit is less
MOST_KEPT = 512  # some 100 MB


@attrs.frozen(eq=False)
class Table:
    values: np.ndarray  # (2, y, z): the deficit and the added turbulence
    frame: Array  # the first y and the nodes per metre, and the same for z


class Tables:
    """Made when first asked for, for a state of the turbine and a station downwind."""

    def __init__(self, model: WakeModel, flow_in: Callable[[int], Flow]) -> None:
        self._model, self._flow_in = model, flow_in
        self._kept: OrderedDict[tuple[int, int], Table] = OrderedDict()

    def get(self, states: np.ndarray, stations: np.ndarray) -> list[Table]:
        """For at most MOST_KEPT distinct pairs."""
        keys = list(zip(states.tolist(), stations.tolist(), strict=True))
        found = {key: self._kept.pop(key) for key in keys if key in self._kept}
        for state in {state for state, _ in set(keys) - set(found)}:
            missing = [key[1] for key in keys if key[0] == state and key not in found]
            _, model, flow = next(Batch(self._model, self._flow_in(state)).chunks(1))
            x = SPACING * np.array(missing, float)
            for station, at, section in zip(
                missing, x, checked_sections(model, x, flow), strict=True
            ):
                with muted():
                    found[state, station] = _table(model, section, at, flow)
        self._kept.update(found)
        while len(self._kept) > MOST_KEPT:
            self._kept.popitem(last=False)
        return [found[key] for key in keys]


def _table(model: WakeModel, section: Section, x: float, flow: Flow) -> Table:
    probes = float(np.ravel(section.radius)[0]) * NODES
    depth = np.abs(deficit_of(section, *_grid(probes, probes))).reshape(len(NODES), -1)
    felt, axes = depth > FAINT * depth.max(), []
    for along in (felt.any(axis=1), felt.any(axis=0)):
        ends = np.flatnonzero(along | (np.abs(NODES) <= 1.5))[[0, -1]] + [-1, 1]
        low, high = probes[ends.clip(0, len(NODES) - 1)]
        axes.append(np.linspace(low, high, POINTS))
    y, z = _grid(*axes)
    deficit = deficit_of(section, y, z)
    values = np.array([deficit, added_factor(model, section, x, y, z, deficit, flow)], np.float32)
    values = values.reshape(2, POINTS, POINTS)
    values[0, [0, -1]] = values[0, :, [0, -1]] = 0  # the kernel holds the rim's values beyond it
    values[1, values[1] < FAINT * values[1].max()] = 0
    metres = np.array(axes) * flow.radius
    return Table(values, np.column_stack([metres[:, 0], 1 / (metres[:, 1] - metres[:, 0])]).ravel())


def _grid(y: Array, z: Array) -> tuple[Array, Array]:
    return np.repeat(y, len(z))[None], np.tile(z, len(y))[None]
