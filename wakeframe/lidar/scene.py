"""A known wind around a turbine, for lidars to scan."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import attrs
import numpy as np
import xarray as xr

from wakeframe.core.errors import within
from wakeframe.core.parameters import Array, Spec, field_with
from wakeframe.interfaces.box import Grid
from wakeframe.interfaces.induction import InductionModel
from wakeframe.interfaces.lidar import Lidar
from wakeframe.interfaces.turbulence import checked_box, require_one_case
from wakeframe.interfaces.wake_model import WakeModel
from wakeframe.lidar.geometry import WEST
from wakeframe.lidar.truth import Centre
from wakeframe.lidar.virtual import Flight, Wind
from wakeframe.registry.building import named
from wakeframe.site.conditions import Condition
from wakeframe.site.flow import Flow
from wakeframe.wake.field.added_box import isotropic
from wakeframe.wake.field.sampler import ROTORS, FieldSampler, all_rotors
from wakeframe.wake.paths import Excursion
from wakeframe.wake.setting import Setting

BOX_SIZE = (4.0, 3.0)  # D across and up; the beams beyond it meet its mirror images


class Truth(NamedTuple):
    wind: Wind
    centre: Centre | None  # of the wake, if it is known
    duration: float


@attrs.frozen(kw_only=True)
class Scene(Setting):
    model: WakeModel = named(WakeModel, "default")
    field: Any = None  # in place of the model and the turbulence; `wind(speed)` is a GriddedWind
    seeds: tuple[int, ...] = (1,)
    box_spacing: float = field_with(Spec("rotor diameters", (0.005, 0.5)), 0.0625)
    induction: InductionModel | None = None
    rotors: Array | None = field_with(ROTORS, None)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        for name in self.conditions:
            with within("conditions", name):
                require_one_case(self.model, self.true_flow(name))

    def true_flow(self, name: str) -> Flow:
        needs_thrust = self.field is None or self.induction is not None
        return self.single_flow(name, ct=None if needs_thrust else self.conditions[name].ct or 0.0)

    def inflow(self, name: str) -> Condition:
        """From the west, unless the condition says otherwise."""
        given = self.conditions[name]
        return attrs.evolve(given, direction=WEST if given.direction is None else given.direction)

    def box_shape(self, speed: float) -> tuple[int, int, int]:
        planes = self.duration * speed / (self.box_spacing * self.turbine.diameter)
        ny, nz = (2 * round(size / self.box_spacing / 2) for size in BOX_SIZE)
        return 32 * math.ceil(planes / 32), ny, nz

    def truth(self, name: str, seed: int, excursion: Excursion) -> Truth:
        flow, diameter = self.true_flow(name), self.turbine.diameter
        if self.field:
            with within("field"):
                gridded = self.field.wind(float(flow.speed))
            return Truth(gridded.at, None, min(self.duration, gridded.duration))
        steps, *counts = self.box_shape(float(flow.speed))
        y, z = (self.box_spacing * diameter * (np.arange(n, dtype=float) - n // 2) for n in counts)
        grid = Grid(y=y, z=flow.hub_height + z, dt=self.duration / steps, steps=steps)
        with within("turbulence"):
            box = checked_box(self.turbulence, grid, flow, seed)
        ahead = self.induction, all_rotors(self.rotors, diameter)
        sampler = FieldSampler(self.model, flow, box, None, isotropic(flow), seed, *ahead)

        def centre(x: Array, time: Array) -> Array:
            return np.array(sampler.centre(x, time, excursion)) - [[0], [flow.hub_height]]

        return Truth(sampler.for_many_points(), centre, self.duration)

    def scans(self, lidar: Lidar, name: str, seed: int, truth: Truth) -> Iterator[xr.Dataset]:
        inflow = self.inflow(name)
        setting = self.turbine.sizes | {"direction": inflow.direction or 0}
        flight = Flight(lidar, truth.wind, lambda t: inflow.yaw + 0 * t, seed, **setting)
        return flight.pieces(truth.duration)
