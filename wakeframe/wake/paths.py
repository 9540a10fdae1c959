"""The paths of a wake's centre: checked, and gathered over seeds for the fixed frame."""

import math
from typing import Any

import attrs
import numpy as np

from wakeframe.batch import Batch
from wakeframe.errors import warn
from wakeframe.interfaces.box import Box, Grid
from wakeframe.interfaces.meandering import Meandering, Slices
from wakeframe.interfaces.plugin import calling, checked
from wakeframe.interfaces.turbulence import SLOWEST, Turbulence, checked_box
from wakeframe.interfaces.wake_model import WakeModel
from wakeframe.parameters import Array
from wakeframe.registry.building import Builder
from wakeframe.registry.catalogue import current
from wakeframe.site.flow import Flow

DURATION = 600.0  # s
SEEDS = (1, 2, 3, 4, 5, 6)
PER_DIAMETER = 8  # nodes; meandering needs the large eddies alone
NODES = (32, 24)
MOST_STEPS = 4096
TIMES_PER_BOX = 1024


def advection_speed(model: WakeModel | Meandering) -> float:
    return float(getattr(getattr(model, "meandering", model), "advection_speed", 1.0))


def checked_path(
    meandering: Meandering | None, slices: Slices, flow: Flow, box: Box
) -> tuple[Array, Array]:
    if meandering is None:
        return np.zeros_like(slices.x), np.zeros_like(slices.x)
    with calling(meandering, "path"):
        y, z = meandering.path(slices, flow, box)
    shape, source = slices.x.shape, f"{type(meandering).__name__}.path"
    return checked(y, shape, source, signed=True), checked(z, shape, source, signed=True)


def is_recorded(meandering: Meandering | None) -> bool:
    return meandering is not None and meandering.recorded() is not None


@attrs.define
class Excursion:
    """How far the wakes that boxes carry have strayed, so that one warning can cover them all."""

    _needed: Array = attrs.Factory(lambda: np.zeros(2))
    _left: Grid | None = None

    def note(self, grid: Grid, flow: Flow, y: Array, z: Array) -> None:
        """y and the heights z of the centre, in metres."""
        pairs = ((grid.y, y), (grid.z, z))
        if any(one.min() < axis[0] or one.max() > axis[-1] for axis, one in pairs) and y.any():
            reach = [np.abs(one - axis.mean()).max() for axis, one in pairs]
            self._needed = np.maximum(self._needed, 2 * np.array(reach) + flow.diameter)
            self._left = grid

    def announce(self) -> None:
        if (grid := self._left) is not None:
            width, height = np.maximum(self._needed, [np.ptp(grid.y), np.ptp(grid.z)])
            warn(
                f"The wake's centre leaves the turbulence box, which spans y = {grid.y[0]:.4g} to "
                f"{grid.y[-1]:.4g} m and z = {grid.z[0]:.4g} to {grid.z[-1]:.4g} m. Beyond it the "
                f"box is mirrored. To hold the wake it must be {width:.4g} m wide and {height:.4g} "
                "m high."
            )


@attrs.define(eq=False)
class Ensemble:
    """The boxes whose paths stand for a condition. The last condition's are kept."""

    source: Any  # a Turbulence or its entry, or one Box
    duration: float = DURATION
    seeds: tuple[int, ...] = SEEDS
    _kept: tuple[Flow, list[Box]] | None = None

    @classmethod
    def of(cls, turbulence: object) -> "Ensemble":
        return turbulence if isinstance(turbulence, cls) else cls(turbulence or "mann")

    @property
    def is_used(self) -> bool:
        return self._kept is not None

    def centres(self, meandering: Meandering, x: Array, flow: Flow) -> list[Array]:
        """For each wake of a batch: y and z in rotor radii, on (2, x, samples)."""
        excursion, found = Excursion(), []
        for one, wind in Batch(meandering, flow).singles():
            if wind.speed < SLOWEST:
                found.append(np.zeros((2, len(x), 1)))
                continue
            with calling(one, "recorded"):
                recorded = one.recorded()
            # A measured path asks nothing of its box, so the smallest will do.
            boxes = self._boxes(wind) if recorded is None else [_STILL]
            paths = [_sampled(one, x, wind, box, recorded) for box in boxes]
            if recorded is None and boxes[0].grid.shape[1:] != NODES:  # mirroring our own is fine
                for y, z in paths:
                    metres = (wind.radius * y, wind.hub_height + wind.radius * z)
                    excursion.note(boxes[0].grid, wind, *metres)
            found.append(np.concatenate(paths, axis=2))
        excursion.announce()
        return found

    def _boxes(self, flow: Flow) -> list[Box]:
        if isinstance(self.source, Box):
            return [self.source]
        flow = attrs.evolve(flow, ct=0, blades=None, tip_speed_ratio=0, pitch=0)
        if self._kept is None or self._kept[0] != flow:
            turbulence = Builder(current()).plugin(Turbulence, self.source)
            spacing = float(flow.diameter) / PER_DIAMETER
            steps = 16 * math.ceil(self.duration * flow.speed / spacing / 16)
            y, z = (spacing * (np.arange(count, dtype=float) - count // 2) for count in NODES)
            grid = Grid(
                y=y, z=flow.hub_height + z, dt=self.duration / steps, steps=min(steps, MOST_STEPS)
            )
            self._kept = flow, [checked_box(turbulence, grid, flow, seed) for seed in self.seeds]
        return self._kept[1]


_STILL = Box(np.zeros((3, 2, 2, 2)), Grid(y=np.arange(2.0), z=np.arange(2.0), dt=1, steps=2))


def _sampled(
    meandering: Meandering, x: Array, flow: Flow, box: Box, recorded: Array | None
) -> Array:
    times = box.grid.time[:: -(-box.grid.steps // TIMES_PER_BOX)] if recorded is None else recorded
    distance, time = (grid.ravel() for grid in np.meshgrid(x, times, indexing="ij"))
    release = time - distance * flow.radius / (advection_speed(meandering) * flow.speed)
    path = checked_path(meandering, Slices(x=distance, release=release, time=time), flow, box)
    return np.reshape(path, (2, len(x), len(times)))
