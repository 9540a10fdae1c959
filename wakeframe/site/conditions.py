"""The ambient conditions of a case."""

import math
from collections.abc import Mapping

import attrs
import numpy as np

from wakeframe.errors import InputError, warn
from wakeframe.parameters import Spec, field_with
from wakeframe.site.flow import CT, SHEAR, SIGMA, SPEED, STABILITY, TI, Flow
from wakeframe.site.turbine import Turbine


@attrs.frozen(kw_only=True)
class Condition:
    speed: float = field_with(SPEED)
    ti: float = field_with(TI)
    shear: float = field_with(SHEAR, 0.0)
    veer: float = field_with(Spec("degrees", (-180, 180), doc="bottom tip to top tip"), 0.0)
    yaw: float = field_with(Spec("degrees", (-90, 90)), 0.0)
    sigma_v: float | None = field_with(SIGMA, None)
    sigma_w: float | None = field_with(SIGMA, None)
    stability: float = field_with(STABILITY, 0.0)
    ct: float | None = field_with(CT, None)

    def __attrs_post_init__(self) -> None:
        if self.yaw != 0:
            raise InputError("the wake models are for an aligned rotor. Set it to 0.", "yaw")


def flow_of(turbine: Turbine, conditions: Mapping[str, Condition]) -> Flow:
    """One flow with an entry for each condition."""
    thrust = [turbine.ct if c.ct is None else c.ct for c in conditions.values()]
    if None in thrust:
        name = list(conditions)[thrust.index(None)]
        raise InputError(
            f"the thrust in condition '{name}' is unknown. Add `ct` to the turbine or the "
            "condition.",
            "turbine",
        )
    if any(condition.veer for condition in conditions.values()):
        warn("Veer is recorded with the results, but it does not skew the wake.")

    def gathered(name: str) -> np.ndarray:
        values = (getattr(condition, name) for condition in conditions.values())
        return np.array([math.nan if value is None else value for value in values])

    names = ("speed", "ti", "shear", "sigma_v", "sigma_w", "stability")
    return Flow(
        ct=np.array(thrust),
        diameter=turbine.diameter,
        hub_height=turbine.hub_height,
        **{name: gathered(name) for name in names},
    )
