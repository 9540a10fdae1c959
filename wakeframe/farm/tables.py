"""Any model's wakes, tabulated over the states that a farm's turbines get into."""

import math
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from wakeframe._ext.farm import ASKED_FOR, NOT_MADE, Wakes, corners
from wakeframe.core.errors import muted
from wakeframe.core.parallel import split
from wakeframe.core.parameters import Array
from wakeframe.farm.plant import Plant
from wakeframe.farm.profiles import Profiles, stretched
from wakeframe.farm.winds import Atmospheres
from wakeframe.interfaces.wake_model import DISTANCE, WakeModel
from wakeframe.site.batch import Batch
from wakeframe.site.flow import Flow
from wakeframe.wake.centres import centres_at
from wakeframe.wake.paths import Ensemble

FIRST, GROWTH, REACH, SLOPE = 2.0, 1.15, 2.5, 0.35  # of the stations, in rotor radii
STRAY = 0.3  # the tangent of the angle by which yaw or meandering can move a wake
_INDUCTIONS = np.linspace(0, 0.4, 17)
CT_LEVELS = np.concatenate([4 * _INDUCTIONS * (1 - _INDUCTIONS), [1, 1.1, 1.3, 2]])
ADDED_TI_LEVELS = np.array([0, 0.02, 0.045, 0.075, 0.11, 0.16, 0.23, 0.35, 0.55, 1])
YAW_LEVELS = np.arange(-90.0, 91, 5)
LEVEL_SHAPE, FULL_SHAPE = (81, 1), (49, 25)
NEGLIGIBLE = np.array([1e-5, 1e-5, 1e-7, 1e-5, 1e-7], np.float32)  # for each field
WAKES_AT_ONCE = 48
PAIRS_PER_THREAD = 2**17
LEAST_TI = 0.005
USUAL_SPEED = 8.0  # m/s


@attrs.frozen(eq=False, kw_only=True)
class Shedding:
    """What sets the wakes of some turbines, in flat arrays."""

    kind: np.ndarray
    atmosphere: np.ndarray
    ambient_ti: Array
    yaw: Array
    ct: Array
    ti: Array
    speed: Array
    speed_share: Array  # of the ambient speed


@attrs.frozen(eq=False)
class States:
    """On (turbine, state, ...), as the kernel takes them."""

    keys: np.ndarray
    weights: np.ndarray
    scales: Array


def nearest_felt(plant: Plant, reach: float) -> float:
    """The least distance downwind, in radii, at which one rotor can be in another's wake."""
    gap, slope = plant.least_gap / plant.radius.max(), SLOPE + STRAY
    if not reach < gap < math.inf:
        return 0.0
    return (math.sqrt(gap**2 * (1 + slope**2) - reach**2) - reach * slope) / (1 + slope**2)


def _position(values: Array, levels: Array) -> Array:
    """As fractional indices."""
    if (values == values[0]).all():  # as the ambient TI and the yaw mostly are
        return np.full(len(values), np.interp(values[0], levels, np.arange(len(levels))))
    return np.interp(values, levels, np.arange(len(levels)))


class Tables:
    """For rotors of one radius, or points. A node is made when a state first needs it."""

    def __init__(
        self,
        model: WakeModel,
        plant: Plant,
        air: Atmospheres,
        target: float,
        *,
        is_level: bool,
        is_yawed: bool,
        ensemble: Ensemble | None,  # None leaves the meandering out
        beyond: float = 0.0,  # metres downwind of the farm
    ) -> None:
        self._model, self._plant, self._air, self._ensemble = model, plant, air, ensemble
        self._target, self._shape = target, LEVEL_SHAPE if is_level else FULL_SHAPE
        self._corners = 4 * (1 + is_yawed) * (2 - air.is_ti_exact)
        smallest = plant.radius.min()
        self._reach = REACH + target / smallest
        self.nearest = nearest_felt(plant, self._reach) if target else 0.0
        ends = np.clip(
            [self.nearest, (plant.extent + beyond) / smallest],
            FIRST,
            2 * DISTANCE.range[1] / GROWTH,
        )
        first, last = np.log(ends / FIRST) / math.log(GROWTH)
        self._skipped = math.floor(first)
        self.x = FIRST * GROWTH ** np.arange(self._skipped, math.ceil(last) + 1)
        self._levels = (air.ti_levels, YAW_LEVELS, CT_LEVELS, ADDED_TI_LEVELS)
        axes = (plant.kinds, air.table, *self._levels)
        self._rows = np.full([len(axis) for axis in axes], NOT_MADE, np.int32)
        self._values = np.zeros((len(self.x), *self._shape, 1, 5), np.float32)
        self._aside, self._count = np.zeros((1, len(self.x)), np.float32), 0
        self._spans = np.zeros((len(self.x), 1), np.float32)
        self._sigmas: dict[tuple[int, ...], Array] = {}

    def empty_states(self, count: int) -> States:
        shape = (len(self._plant.names), count)
        return States(
            np.zeros((*shape, self._corners), np.int32),
            np.zeros((*shape, self._corners), np.float32),
            np.zeros((*shape, 3), np.float32),
        )

    def note(self, states: States, where: Any, now: Shedding) -> None:
        """Set the states at an index on (turbine, state)."""
        values = (now.ambient_ti, now.yaw, now.ct, now.ti - now.ambient_ti)
        positions = np.array([_position(*axis) for axis in zip(values, self._levels, strict=True)])
        shape = (len(now.ct), self._corners)
        keys, weights = np.empty(shape, np.int32), np.empty(shape, np.float32)
        families = now.kind * len(self._air.table) + now.atmosphere
        sizes, is_active = np.array(self._rows.shape[2:], np.intp), now.ct * now.speed > 0
        if corners(
            self._rows.ravel(), families, positions, sizes, is_active.view(np.uint8), keys, weights
        ):
            self._make(np.flatnonzero(self._rows == ASKED_FOR))
        ti_share = now.ti / np.maximum(now.ambient_ti, LEAST_TI)
        scales = np.column_stack([now.speed, now.speed_share, ti_share])
        for whole, part in (
            (states.keys, keys),
            (states.weights, weights),
            (states.scales, scales),
        ):
            whole[where] = part.reshape(whole[where].shape)

    def felt(
        self, states: States, sources: int, read: Callable[..., int], *by_target: np.ndarray
    ) -> tuple[Array, Array]:
        """Deficits on (target, wake), and the two largest added variances on (target, 2).

        `read` is given the kernel, its share of the targets' arrays, and the two to fill.
        """
        count, rows = len(by_target[0]), [1]
        deficits, variances = np.zeros((sources, count)), np.zeros((count, 2))
        kernel = Wakes(
            *(self._rows.ravel(), self._values, self._aside, self._spans),
            *(states.keys, states.weights, states.scales),
            (FIRST, GROWTH, self._skipped, self._reach, SLOPE),
        )

        def work(first: int, last: int) -> None:
            own = (one[first:last] for one in by_target)
            rows.append(read(kernel, *own, deficits[:, first:last], variances[first:last]))

        split(work, count, PAIRS_PER_THREAD // sources + 1)
        return deficits[: max(rows)].T, variances

    def _make(self, keys: np.ndarray) -> None:
        if (needed := self._count + len(keys)) > len(self._aside):
            more = (0, needed + needed // 2 - len(self._aside))
            self._values = np.pad(self._values, (*3 * [(0, 0)], more, (0, 0)))
            self._aside = np.pad(self._aside, (more, (0, 0)))
            self._spans = np.pad(self._spans, ((0, 0), more))
        kinds = keys // self._rows[0].size
        for kind in np.unique(kinds):
            own = keys[kinds == kind]
            for some in np.array_split(own, len(own) // WAKES_AT_ONCE + 1):
                self._keep(some, *self._profiles(kind, some))

    def _keep(self, keys: np.ndarray, values: Array, aside: Array) -> None:
        rows, matters = self._count + np.arange(len(keys)), np.abs(values) > NEGLIGIBLE
        self._values[..., rows, :], self._aside[rows] = np.moveaxis(values * matters, 0, 3), aside
        self._rows.flat[keys], self._count = rows, self._count + len(keys)
        offsets = np.abs(np.pad(stretched(self._shape[0]), 1, "edge"))
        next_out = np.maximum(offsets[:-2], offsets[2:])
        spans = (next_out * np.any(matters, axis=(3, 4))).max(axis=2)
        spans[:, :-1] = np.maximum(spans[:, :-1], spans[:, 1:])
        self._spans[:, rows] = spans.T

    def _profiles(self, kind: int, keys: np.ndarray) -> tuple[Array, Array]:
        _, air, level, yaw, ct, added = np.unravel_index(keys, self._rows.shape)
        ambient = self._air.ti_levels[level]
        ti = np.minimum(ambient + ADDED_TI_LEVELS[added], 1)
        flow = self._flow(kind, air, level, self._speed_at(kind, CT_LEVELS[ct]))
        flow = attrs.evolve(flow, ti=ti, ct=CT_LEVELS[ct], yaw=YAW_LEVELS[yaw])
        sigmas = [self._sigma(kind, *one) for one in zip(air, level, strict=True)]
        sigma = np.concatenate(sigmas, axis=2) * (ti / np.maximum(ambient, LEAST_TI))[:, None]
        target = 2 * self._target / self._plant.kinds[kind].diameter
        profiles = Profiles(self._model, flow, len(keys), target, self._shape)
        return profiles.at(self.x, self._reach + SLOPE * self.x, sigma)

    def _speed_at(self, kind: int, ct: Array) -> Array:
        """Where the turbine has about this thrust. It gives a bladed rotor its operating point."""
        turbine = self._plant.kinds[kind]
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
            return self._plant.kinds[kind].flow(speed=speed, **fields, **sigmas)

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
