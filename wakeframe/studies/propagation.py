"""What the `uncertainty` and `sensitivity` studies share: outputs of many draws."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Literal

import attrs
import numpy as np

from wakeframe.errors import InputError, within
from wakeframe.inference.joint import Joint
from wakeframe.interfaces.sampler import Sampler
from wakeframe.interfaces.turbulence import require_one_case
from wakeframe.interfaces.wake_model import DISTANCE, Wake, WakeModel
from wakeframe.parallel import in_order
from wakeframe.parameters import Array, field_with
from wakeframe.site.flow import Flow
from wakeframe.studies.setting import Setting, check_axis
from wakeframe.studies.uncertain import Parameters, Variation, joint_of
from wakeframe.wake.frames import rotor_statistics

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
]
OF_THE_WAKE = {"max_deficit", "wake_radius", "deflection"}
DRAWS_AT_ONCE = 2**13  # and a sixteenth of that in the fixed frame, so that threads share the work


@attrs.frozen(kw_only=True)
class Propagation(Setting):
    distances: Array = field_with(DISTANCE)
    model: WakeModel
    parameters: Parameters
    correlation: Any = None
    outputs: tuple[Output, ...] = ("max_deficit", "u_eff", "sigma_eff")
    sampler: Sampler
    samples: int = 1024
    seed: int = 1

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        check_axis(self.x_D, "distances")
        if not self.outputs or len(set(self.outputs)) < len(self.outputs):
            raise InputError("give one or more different outputs.", "outputs")
        if self.samples < 8:
            raise InputError("give 8 or more, best a power of 2.", "samples")
        with within("model"):
            require_one_case(self.model, Flow(ct=0, ti=0))
        self.flow()
        _ = self.variation
        self.sampler.uniforms(2, 1, 0)  # one for posteriors says so

    def wake_models(self) -> Mapping[str, WakeModel]:
        return {self.model.name: self.model}

    def used_seeds(self) -> tuple[int, ...]:
        return (self.seed,)

    def shared_parts(self) -> Mapping[str, Any]:
        return {"sampler": self.sampler} | (
            {"turbulence": self.turbulence} if self.ensemble.is_used else {}
        )

    def outline(self) -> str:
        counts = (self.samples, len(self.joint.names), len(self.named_conditions), len(self.x_D))
        return "{} samples x {} parameters x {} conditions x {} distances".format(*counts)

    @property
    def x_D(self) -> Array:
        return np.atleast_1d(self.distances)

    @property
    def output_bytes(self) -> int:
        return 8 * self.samples * len(self.outputs) * len(self.named_conditions) * len(self.x_D)

    @cached_property
    def joint(self) -> Joint:
        return joint_of(self.parameters, self.correlation, "parameters")

    @cached_property
    def variation(self) -> Variation:
        joint = self.joint
        with within("parameters"):
            return Variation(self.model, self.machine, joint.marginals)

    def evaluated(self, values: Mapping[str, Array], coarse: bool = False) -> Array:
        """On (draws, output, condition, x)."""
        count, flow = len(next(iter(values.values()))), self.flow()
        is_fixed = bool(set(self.outputs) - OF_THE_WAKE)
        step = max(DRAWS_AT_ONCE // (16 if is_fixed else 1) // flow.wakes, 1)
        cases = (
            self.variation.applied(
                {name: drawn[first : first + step] for name, drawn in values.items()}, flow
            )
            for first in range(0, count, step)
        )
        with within("model"):
            runner: Any = in_order if is_fixed else map  # the solver has its own threads
            return np.concatenate(
                list(runner(lambda case: self.outputs_of(case[0], case[1], coarse), cases))
            )

    def outputs_of(self, model: WakeModel, flow: Flow, coarse: bool = False) -> Array:
        """On (*batch, output, condition, x), for a flow whose last axis is the conditions."""
        found: dict[str, Array] = {}
        if OF_THE_WAKE & set(self.outputs):
            wake, diameter = Wake(model, flow, self.x_D), np.asarray(flow.diameter)[..., None]
            found = {"max_deficit": wake.max_deficit, "wake_radius": wake.radius * diameter}
            found["deflection"] = wake.deflection * diameter
        if set(self.outputs) - OF_THE_WAKE:
            found |= attrs.asdict(rotor_statistics(model, flow, self.x_D, coarse), recurse=False)
        return np.stack([found[name] for name in self.outputs], axis=-3)

    def described(self, names: Iterable[str]) -> dict[str, Any]:
        """The coordinates and inputs that both studies store."""
        flow = self.flow()
        return {
            **{
                key: ("condition", getattr(flow, key))
                for key in ("speed", "ti", "shear", "veer", "yaw", "ct")
            },
            **{key: getattr(self.machine, key) for key in ("diameter", "hub_height")},
            "draws_held": ("uncertain", [self.variation.held[name] for name in names]),
            "uncertain": ("uncertain", list(names)),
            "condition": ("condition", list(self.named_conditions)),
            "output": ("output", list(self.outputs)),
            "x": ("x", self.x_D * self.machine.diameter),
            "x_D": ("x", self.x_D),
        }
