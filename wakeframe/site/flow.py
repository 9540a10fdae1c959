"""What a wake model knows of the turbine and the ambient wind."""

import math

import attrs
import numpy as np

from wakeframe.errors import InputError
from wakeframe.parameters import Array, Spec, Value, field_with

STABILITY_CLASSES = {
    "very-unstable": -3,
    "unstable": -2,
    "near-unstable": -1,
    "neutral": 0,
    "near-stable": 1,
    "stable": 2,
    "very-stable": 3,
}

CT = Spec("fraction", (0, 2), doc="unyawed thrust coefficient")
TI = Spec("fraction", (0, 1), doc="ambient turbulence intensity of u at hub height")
SPEED = Spec("m/s", (0, 100), doc="ambient mean speed at hub height")
SHEAR = Spec("-", (-1, 2), doc="power-law exponent")
SIGMA = Spec("m/s", (0, 30), doc="measured standard deviation", may_be_nan=True)
STABILITY = Spec("-", (-3, 3), doc="stability class", labels=STABILITY_CLASSES)
LENGTH = Spec("m", (0.01, 1000))


@attrs.frozen(kw_only=True)
class Flow:
    """A turbine's operating point and its ambient wind. Every field is a number or an array.

    Inside a plugin, `ct` and `ti` are columns of shape (wakes, 1), and each other field is a
    number or such a column. `sigma_v` and `sigma_w` are NaN where they were not measured.
    `stability` runs from -3 (very unstable) to 3 (very stable), and may be given by name.
    """

    ct: Value = field_with(CT)
    ti: Value = field_with(TI)
    speed: Value = field_with(SPEED, 8.0)
    shear: Value = field_with(SHEAR, 0.0)
    sigma_v: Value = field_with(SIGMA, math.nan)
    sigma_w: Value = field_with(SIGMA, math.nan)
    stability: Value = field_with(STABILITY, 0.0)
    diameter: Value = field_with(LENGTH, 100.0)
    hub_height: Value = field_with(LENGTH, 100.0)

    @property
    def wakes(self) -> int:
        """The number of wakes that a plugin is asked about."""
        return np.size(self.ct)

    @property
    def radius(self) -> Value:
        """The rotor's radius in metres."""
        return self.diameter / 2

    def ambient_speed(self, height: Value) -> Array:
        """The power-law mean speed in m/s at a height in metres; zero on the ground."""
        aloft = np.asarray(height) > 0
        ratio = np.where(aloft, height / self.hub_height, 1.0)
        return self.speed * np.where(aloft | (self.shear == 0), ratio**self.shear, 0.0)


def check_ground_clearance(diameter: Value, hub_height: Value) -> None:
    if np.any(hub_height < diameter / 2):
        raise InputError(
            "the hub is lower than half the diameter, so the blades would hit the ground. "
            "Give both in metres.",
            "hub_height",
        )
