"""Any model's wakes, tabulated over the states that a farm's turbines get into."""

import math
from itertools import product
from typing import Any

import attrs
import numpy as np

from wakeframe._ext.farm import Wakes
from wakeframe.batch import Batch
from wakeframe.errors import muted
from wakeframe.farm.layout import Layout
from wakeframe.farm.profiles import profiles
from wakeframe.farm.winds import Atmospheres
from wakeframe.interfaces.wake_model import DISTANCE, WakeModel
from wakeframe.parameters import Array
from wakeframe.site.flow import Flow
from wakeframe.wake.centres import centres_at
from wakeframe.wake.paths import Ensemble

FIRST, GROWTH, REACH, SLOPE = 2.0, 1.15, 2.5, 0.35  # of the stations, in rotor radii
_INDUCTIONS = np.linspace(0, 0.4, 17)
CT_LEVELS = np.concatenate([4 * _INDUCTIONS * (1 - _INDUCTIONS), [1, 1.1, 1.3, 2]])
ADDED_TI_LEVELS = np.array([0, 0.02, 0.045, 0.075, 0.11, 0.16, 0.23, 0.35, 0.55, 1])
YAW_LEVELS = np.arange(-90.0, 91, 5)
LEVEL_SHAPE, FULL_SHAPE = (81, 1), (49, 25)
WAKES_AT_ONCE = 48
LEAST_TI = 0.005
USUAL_SPEED = 8.0  # m/s


@attrs.frozen(eq=False)
class States:
    """Turbines' states on (state, turbine, ...), as the kernel takes them."""

    nodes: np.ndarray
    weights: np.ndarray
    speeds: Array


class Tables:
    """For rotors of one radius, or points. A node is made when a state first needs it."""

    def __init__(
        self,
        model: WakeModel,
        layout: Layout,
        air: Atmospheres,
        target: float,
        *,
        is_level: bool,
        is_yawed: bool,
        ensemble: Ensemble | None,  # None leaves the meandering out
        beyond: float = 0.0,  # metres downwind of the farm
    ) -> None:
        self._model, self._layout, self._air, self._ensemble = model, layout, air, ensemble
        self._target, self._is_yawed = target, is_yawed
        self._shape = LEVEL_SHAPE if is_level else FULL_SHAPE
        smallest = min(kind.diameter for kind in layout.kinds) / 2
        farthest = np.clip(
            (layout.extent + beyond) / smallest, 2 * FIRST, 2 * DISTANCE.range[1] / GROWTH
        )
        self.x = FIRST * GROWTH ** np.arange(math.ceil(math.log(farthest / FIRST, GROWTH)) + 1)
        self._reach = REACH + target / smallest
        axes = (layout.kinds, air.table, air.ti_levels, YAW_LEVELS, CT_LEVELS, ADDED_TI_LEVELS)
        self._rows = np.full([len(axis) for axis in axes], -1, np.int32)
        self._values = np.zeros((1, len(self.x), *self._shape, 5), np.float32)
        self._aside, self._count = np.zeros((1, len(self.x)), np.float32), 0
        self._sigmas: dict[tuple[int, ...], Array] = {}

    def empty_states(self, count: int) -> States:
        corners = 4 * (1 + self._is_yawed) * (2 - self._air.is_ti_exact)
        shape = (count, len(self._layout.names))
        return States(
            np.zeros((*shape, corners), np.int32),
            np.zeros((*shape, corners), np.float32),
            np.zeros((*shape, 3)),
        )

    def kernel(self, states: States) -> Wakes:
        sizes = (FIRST, GROWTH, self._reach, SLOPE)
        return Wakes(self._values, self._aside, sizes, states.nodes, states.weights, states.speeds)

    def note(
        self, states: States, where: Any, kind: np.ndarray, air: np.ndarray, *values: Array
    ) -> None:
        """Set flat states from their ambient TI, yaw, CT, own TI, speed, and share of the ambient."""
        ambient, yaw, ct, ti, speed, share = values
        axes = (self._air.ti_levels, YAW_LEVELS, CT_LEVELS, ADDED_TI_LEVELS)
        is_between = (not self._air.is_ti_exact, self._is_yawed, True, True)
        key, weight = (kind * len(self._air.table) + air)[:, None], np.ones((len(kind), 1))
        for levels, value, between in zip(
            axes, (ambient, yaw, ct, ti - ambient), is_between, strict=True
        ):
            position = np.interp(value, levels, np.arange(len(levels)))[:, None]
            low = np.minimum(position.astype(int), len(levels) - 1 - between)
            key, upper = key * len(levels) + low, position - low
            if between:
                key = np.concatenate([key, key + 1], axis=1)
                weight = np.concatenate([weight * (1 - upper), weight * upper], axis=1)
        weight *= (weight > 1e-9) & (ct * speed > 0)[:, None]
        if (missing := (self._rows.take(key) < 0) & (weight > 0)).any():
            self._make(np.unique(key[missing]))
        states.nodes[where], states.weights[where] = self._rows.take(key), weight
        states.speeds[where] = np.column_stack([speed, share, ti / np.maximum(ambient, LEAST_TI)])

    def _make(self, keys: np.ndarray) -> None:
        """With their neighbours in thrust and turbulence, since each batch has its overhead."""
        *others, ct, added = np.unravel_index(keys, self._rows.shape)
        near = [(*others, ct + i, added + j) for i, j in product((-1, 0, 1), (0, 1))]
        keys = np.unique([np.ravel_multi_index(one, self._rows.shape, "clip") for one in near])
        keys = keys[self._rows.take(keys) < 0]
        if (needed := self._count + len(keys)) > len(self._values):
            more = needed + needed // 2 - len(self._values)
            self._values, self._aside = (
                np.concatenate([one, np.zeros((more, *one.shape[1:]), np.float32)])
                for one in (self._values, self._aside)
            )
        kinds = keys // self._rows[0].size
        for kind in np.unique(kinds):
            for some in np.array_split(
                keys[kinds == kind], np.sum(kinds == kind) // WAKES_AT_ONCE + 1
            ):
                rows = self._count + np.arange(len(some))
                self._values[rows], self._aside[rows] = self._profiles(kind, some)
                self._rows.flat[some], self._count = rows, self._count + len(some)

    def _profiles(self, kind: int, keys: np.ndarray) -> tuple[Array, Array]:
        _, air, level, yaw, ct, added = np.unravel_index(keys, self._rows.shape)
        ti = np.minimum(self._air.ti_levels[level] + ADDED_TI_LEVELS[added], 1)
        flow = self._flow(kind, air, level, self._speed_at(kind, CT_LEVELS[ct]))
        flow = attrs.evolve(flow, ti=ti, ct=CT_LEVELS[ct], yaw=YAW_LEVELS[yaw])
        sigma = np.concatenate(
            [self._sigma(kind, *one) for one in zip(air, level, strict=True)], axis=2
        )
        sigma = sigma * (ti / np.maximum(self._air.ti_levels[level], LEAST_TI))[:, None]
        target = 2 * self._target / self._layout.kinds[kind].diameter
        return profiles(
            self._model, flow, self.x, self._reach + SLOPE * self.x, sigma, target, self._shape
        )

    def _speed_at(self, kind: int, ct: Array) -> Array:
        """Where the turbine has about this thrust. It gives a bladed rotor its operating point."""
        turbine = self._layout.kinds[kind]
        if turbine.curves is None or not turbine.has("ct"):
            return np.full(len(ct), USUAL_SPEED)
        speeds = np.linspace(turbine.curves.cut_in, turbine.curves.cut_out, 200)[1:]
        misses = np.abs(turbine.ct(speeds) - ct[:, None]) + 1e-4 * np.abs(speeds - USUAL_SPEED)
        return speeds[misses.argmin(axis=1)]

    def _flow(self, kind: int, air: np.ndarray, level: np.ndarray, speed: Array) -> Flow:
        stability, shear, veer, v, w = self._air.table[air].T
        ti = np.maximum(self._air.ti_levels[level], LEAST_TI)
        fields = {"stability": stability, "shear": shear, "veer": veer, "ti": ti, "ct": 0.0}
        sigmas = {
            "sigma_v": np.minimum(v * ti * speed, 30),
            "sigma_w": np.minimum(w * ti * speed, 30),
        }
        with muted():
            return self._layout.kinds[kind].flow(speed=speed, **fields, **sigmas)

    def _sigma(self, kind: int, air: int, level: int) -> Array:
        """On (x, 2, 1, 1). In the ambient turbulence; it grows in proportion to a turbine's own."""
        if self._ensemble is None:
            return np.zeros((len(self.x), 2, 1, 1))
        if (key := (kind, air, level)) not in self._sigmas:
            flow = self._flow(kind, np.array([air]), np.array([level]), np.array([USUAL_SPEED]))
            ((_, model, columns),) = Batch(self._model, flow).chunks(1)
            self._sigmas[key] = np.array(
                [c.sigma for c in centres_at(model, self.x, columns, self._ensemble)]
            )
        return self._sigmas[key]
