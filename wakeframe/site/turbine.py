"""A turbine: its size, and its thrust and power at any speed and air density."""

import math
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from wakeframe.core.errors import InputError, warn, within
from wakeframe.core.parameters import Array, Spec, Value, field_with
from wakeframe.site.blades import Blades
from wakeframe.site.curves import STANDARD_DENSITY, Curves
from wakeframe.site.flow import (
    CT,
    EXPONENT,
    LENGTH,
    SPEED,
    THRUST_EXPONENT,
    YAW,
    Flow,
    check_ground_clearance,
    yaw_factor,
)
from wakeframe.site.structure import Structure

AIR_DENSITY = Spec("kg/m3", (0.5, 2))


@attrs.frozen(kw_only=True)
class YawLoss:
    """The exponents of cos(yaw), by default those of Brugger et al. (2020), section 2.1."""

    thrust: float = field_with(EXPONENT, THRUST_EXPONENT)
    """The exponent on the thrust coefficient."""
    power: float = field_with(EXPONENT, 3.0)
    """The exponent on the power."""

    def of_power(self, yaw: ArrayLike) -> Array:
        with within("yaw"):
            return yaw_factor(YAW.convert(yaw), self.power)


@attrs.frozen(kw_only=True)
class Turbine:
    """Made by `wf.turbine`. Speeds are in m/s; without a density, its curves' own is taken."""

    diameter: float = field_with(LENGTH)
    hub_height: float = field_with(LENGTH)
    air_density: float = field_with(AIR_DENSITY, STANDARD_DENSITY)
    fixed_ct: float | None = field_with(CT, None)
    stationary_ct: float = 0.0
    yaw_loss: YawLoss = attrs.Factory(YawLoss)
    curves: Curves | None = attrs.field(default=None, repr=False)
    blades: Blades | None = attrs.field(default=None, repr=False)
    structure: Structure | None = attrs.field(default=None, repr=False)

    def __attrs_post_init__(self) -> None:
        check_ground_clearance(self.diameter, self.hub_height)

    def ct(self, speed: ArrayLike, air_density: ArrayLike | None = None) -> Array:
        """The unyawed thrust coefficient."""
        if self.fixed_ct is not None:
            return self.fixed_ct * np.ones(np.broadcast(*self._air(speed, air_density)).shape)
        return self._curve("ct", speed, air_density, self.stationary_ct)

    def power(
        self, speed: ArrayLike, air_density: ArrayLike | None = None, *, yaw: ArrayLike = 0.0
    ) -> Array:
        """The electrical power in W."""
        return self._curve("power", speed, air_density) * self.yaw_loss.of_power(yaw)

    @property
    def rated_power(self) -> float:
        """The most that its curves give, in W; NaN without them."""
        return (
            float(self.curves.tables["power"].max())
            if self.curves and self.has("power")
            else math.nan
        )

    def flow(
        self, *, speed: ArrayLike, air_density: ArrayLike | None = None, **fields: Any
    ) -> Flow:
        """This turbine in a wind, for `WakeModel.deficit` and `wf.fixed_frame`."""
        own: dict[str, Any] = {"speed": speed, "blades": self.blades}
        own["thrust_exponent"] = self.yaw_loss.thrust
        if "ct" not in fields:
            own["ct"] = self.ct(speed, air_density)
        if self.has("tip_speed_ratio"):
            for name in ("tip_speed_ratio", "pitch"):
                own[name] = self._curve(name, speed, air_density, math.nan)
        return Flow(diameter=self.diameter, hub_height=self.hub_height, **own | fields)

    def has(self, curve: str) -> bool:
        return self.curves is not None and curve in self.curves.tables

    def _air(self, speed: ArrayLike, density: ArrayLike | None) -> tuple[Value, Value]:
        with within("air_density"):
            checked = self.air_density if density is None else AIR_DENSITY.convert(density)
        with within("speed"):
            return SPEED.convert(speed), checked

    def _curve(
        self, name: str, speed: ArrayLike, density: ArrayLike | None, stopped: float = 0.0
    ) -> Array:
        if self.curves is None or not self.has(name):
            remedy = "Add `ct`, or `curves`" if name == "ct" else "Add `curves`"
            raise InputError(f"the turbine's {name} is unknown. {remedy} with a {name} column.")
        speeds, densities = self._air(speed, density)
        if not np.all(self.curves.runs(speeds) | (speeds == 0)):
            warn(
                f"The turbine's curves run from {self.curves.cut_in:g} to {self.curves.cut_out:g} "
                "m/s. At other speeds it is taken to stand still."
            )
        return self.curves.at(name, speeds, densities, stopped)
