"""What the `uncertainty` and `sensitivity` studies share: outputs of many draws."""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Literal

import attrs
import numpy as np
import xarray as xr

from wakeframe.core.assembling import span
from wakeframe.core.errors import InputError, within
from wakeframe.core.parameters import Array, field_with
from wakeframe.core.variables import Meanings, labelled
from wakeframe.farm.setting import FarmSetting
from wakeframe.farm.steady import STATES_AT_ONCE
from wakeframe.farm.winds import Winds
from wakeframe.inference.farm_outputs import OF_THE_FARM, check_variation, farm_draws, farm_outputs
from wakeframe.inference.joint import Joint
from wakeframe.inference.variation import Parameters, Variation, joint_of
from wakeframe.interfaces.sampler import Sampler
from wakeframe.interfaces.turbulence import require_one_case
from wakeframe.interfaces.wake_model import DISTANCE, Wake, WakeModel
from wakeframe.pieces.splitting import batches
from wakeframe.site.flow import Flow
from wakeframe.wake.frames import rotor_statistics
from wakeframe.wake.setting import check_axis

Output = Literal[
    "max_deficit",
    "wake_radius",
    "deflection",
    "max_deficit_horizontal",
    "max_deficit_fixed",
    "u_eff",
    "sigma_eff",
    "centre_y_std",
    "centre_z_std",
    "annual_energy",
    "wake_loss",
    "farm_power",
]
OF_THE_WAKE = {"max_deficit", "wake_radius", "deflection"}
WAKES_AT_ONCE = 2**13  # in a piece, and a sixteenth of that in the fixed frame
FARMS_AT_ONCE = 8


@attrs.frozen(kw_only=True)
class Propagation(FarmSetting):
    """Of one wake at some `distances`, or of a farm if there is a `layout`."""

    distances: Array | None = field_with(DISTANCE, None)
    """Where one wake's outputs are given. A farm has none."""
    model: WakeModel
    """The wake model."""
    parameters: Parameters
    """A distribution for each uncertain parameter, by dotted path; or `conti-2021`, or a
    calibration's file."""
    correlation: Any = None
    """A matrix, rows of [name, name, value], or `none`."""
    outputs: tuple[Output, ...] = attrs.field()
    """By default max_deficit, u_eff and sigma_eff; for a farm, annual_energy and wake_loss."""
    sampler: Sampler
    """Draws the parameters."""
    samples: int = attrs.field()
    """The number of draws, best a power of 2. By default 1024, and 128 for a farm."""
    seed: int = 1
    """Of the random numbers."""

    @outputs.default
    def _usual_outputs(self) -> tuple[Output, ...]:
        return (
            ("annual_energy", "wake_loss") if self.layout else ("max_deficit", "u_eff", "sigma_eff")
        )

    @samples.default
    def _usual_samples(self) -> int:
        return 128 if self.layout else 1024

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if not self.outputs or len(set(self.outputs)) < len(self.outputs):
            raise InputError("give one or more different outputs.", "outputs")
        if self.samples < 8:
            raise InputError("give 8 or more, best a power of 2.", "samples")
        with within("model"):
            require_one_case(self.model, Flow(ct=0, ti=0))
        if self.layout:
            self._check_for_farm()
        else:
            self._check_for_wake()
        self.sampler.uniforms(2, 1, 0)  # one for posteriors says so

    def _check_for_farm(self) -> None:
        if self.distances is not None:
            raise InputError(
                "a farm's outputs have no distances. Remove them, or the `layout`.", "distances"
            )
        for name in (name for name in self.outputs if name not in OF_THE_FARM):
            raise InputError(
                f"{name} is one wake's. A farm has: {', '.join(OF_THE_FARM)}.", "outputs"
            )
        self.check_farm()
        check_variation(self, self.variation)
        self.announce_near_wake(self.model)

    def _check_for_wake(self) -> None:
        for key in (
            key for key in ("turbines", "wind_rose", "yaw", "stopped") if getattr(self, key)
        ):
            raise InputError("this is for a farm. Add a `layout`, or remove it.", key)
        for name in (name for name in self.outputs if name in OF_THE_FARM):
            raise InputError(f"{name} is a farm's. Add a `layout`.", "outputs")
        if self.distances is None:
            raise InputError("the key 'distances' is missing. Add it, or a farm's `layout`.")
        check_axis(self.x_D, "distances")
        _ = self._flow, self.variation

    def idle_parts(self) -> tuple[str, ...]:
        return () if self.layout else super().idle_parts()

    def wake_models(self) -> Mapping[str, WakeModel]:
        return {self.model.name: self.model}

    def used_seeds(self) -> tuple[int, ...]:
        return (self.seed,)

    def shared_parts(self) -> Mapping[str, Any]:
        return {"sampler": self.sampler} | (
            {"turbulence": self.turbulence} if self.ensemble.is_used else {}
        )

    def outline(self) -> str:
        start = f"{self.samples} samples x {len(self.joint.names)} parameters"
        if self.layout:
            return f"{start} x {len(self.climate[0])} conditions x {len(self.farm.names)} turbines"
        return f"{start} x {len(self.named_conditions)} conditions x {len(self.x_D)} distances"

    @property
    def x_D(self) -> Array:
        return np.atleast_1d(() if self.distances is None else self.distances)

    @property
    def axes(self) -> tuple[str, ...]:
        """Of one draw's outputs."""
        return ("output",) if self.layout else ("output", "condition", "x")

    @property
    def output_bytes(self) -> int:
        places = 1 if self.layout else len(self.named_conditions) * len(self.x_D)
        return 8 * self.samples * len(self.outputs) * places

    @cached_property
    def joint(self) -> Joint:
        return joint_of(self.parameters, self.correlation, "parameters")

    @cached_property
    def variation(self) -> Variation:
        joint = self.joint
        with within("parameters"):
            turbine = self.farm.kinds[0] if self.layout else self.machine
            return Variation(self.model, turbine, joint.marginals)

    def evaluated(self, values: Mapping[str, Array], coarse: bool = False) -> Array:
        """On (draws, *axes)."""
        count, is_fixed = len(next(iter(values.values()))), bool(set(self.outputs) - OF_THE_WAKE)
        if self.layout:
            step = STATES_AT_ONCE // (len(self.climate[0]) * len(self.farm.names))
            step = min(step, FARMS_AT_ONCE)
        else:
            step = WAKES_AT_ONCE // (16 if is_fixed else 1) // len(self.named_conditions)
        shares = batches(range(count), max(step, 1), lambda draw: draw + 1)
        pieces = self.each(
            lambda some: self._of_draws(some, coarse),
            {
                f"draws {name}": {key: drawn[span(rows)] for key, drawn in values.items()}
                for name, rows in shares.items()
            },
            "draws",
            needs_all=True,  # without the draws that fail, the spread would be biased
            threaded=is_fixed and not self.layout,  # the solver has its own threads
        )
        found = []
        for _, (outputs, held) in pieces:
            found.append(outputs)
            self.variation.held.update(held)
        return np.concatenate(found)

    def _of_draws(self, values: Mapping[str, Array], coarse: bool) -> tuple[Array, Counter[str]]:
        """With the counts of draws that were held within their range."""
        variation = self.variation.afresh()
        if self.layout:
            draws = farm_draws(self, variation, values)
            with within("model"):
                return np.array([self.of_farm(*draw) for draw in draws]), variation.held
        with within("model"):
            return self.outputs_of(*variation.applied(values, self._flow), coarse), variation.held

    @cached_property
    def _flow(self) -> Flow:
        return self.flow()

    def of_farm(self, model: WakeModel, winds: Winds) -> Array:
        found = farm_outputs(self, model, winds)
        return np.array([found[name] for name in self.outputs])

    def outputs_of(self, model: WakeModel, flow: Flow, coarse: bool = False) -> Array:
        """On (*batch, output, condition, x), for a flow whose last axis is the conditions."""
        found: dict[str, Array] = {}
        if OF_THE_WAKE & set(self.outputs):
            wake, diameter = Wake(model, flow, self.x_D), np.asarray(flow.diameter)[..., None]
            found = {"max_deficit": wake.max_deficit, "wake_radius": wake.radius * diameter}
            found["deflection"] = wake.deflection * diameter
        if set(self.outputs) - OF_THE_WAKE:
            peaks = any(name.startswith("max_deficit_") for name in self.outputs)
            statistics = rotor_statistics(model, flow, self.x_D, coarse, peaks)
            found |= attrs.asdict(statistics, recurse=False)
        return np.stack([found[name] for name in self.outputs], axis=-3)

    def _described(self) -> dict[str, Any]:
        """The coordinates and inputs that both studies store."""
        names = self.joint.names
        common = {
            "draws_held": ("uncertain", [self.variation.held[name] for name in names]),
            "uncertain": ("uncertain", list(names)),
            "output": ("output", list(self.outputs)),
        }
        if self.layout:
            return common
        flow = self.flow()
        return common | {
            **{
                key: ("condition", getattr(flow, key))
                for key in ("speed", "ti", "shear", "veer", "yaw", "ct")
            },
            **{key: getattr(self.machine, key) for key in ("diameter", "hub_height")},
            "condition": ("condition", list(self.named_conditions)),
            "x": ("x", self.x_D * self.machine.diameter),
            "x_D": ("x", self.x_D),
        }

    def finished(self, results: xr.Dataset, meanings: Meanings) -> xr.Dataset:
        results = results.assign(self._described())
        return labelled(
            results if self.layout else results.set_coords("x_D"), {**meanings, **OF_THE_FARM}
        )
