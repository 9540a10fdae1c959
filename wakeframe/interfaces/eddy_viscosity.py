"""The EddyViscosity slot."""

from typing import ClassVar, NamedTuple

import attrs
import numpy as np

from wakeframe.core.errors import InputError, suggest
from wakeframe.core.parameters import Array, Value
from wakeframe.interfaces.plugin import Plugin
from wakeframe.site.flow import Flow


class ScaleWeights(NamedTuple):
    """max(gradient l^2 |du/dr|, l (constant + deficit max_deficit)), l = radius R_w + rotor R."""

    gradient: float = 0
    constant: float = 0
    deficit: float = 0
    radius: float = 1
    rotor: float = 0


SHEAR_SCALES = {
    "deficit": ScaleWeights(deficit=1),
    "gradient": ScaleWeights(gradient=1),
    "keck": ScaleWeights(gradient=1, deficit=1),
    "fastfarm": ScaleWeights(gradient=1, constant=1, deficit=-1, radius=0, rotor=1),
}


@attrs.frozen(eq=False, kw_only=True)
class ShearLayer:
    """The wakes of a batch in the middle of one step of the march. Lengths are in rotor radii."""

    x: Array  # (1, 1)
    r: Array  # (wakes, points), where the viscosity is wanted
    deficit: Array  # (wakes, points)
    gradient: Array  # (wakes, points), |du/dr|
    radius: Array  # (wakes, 1), enclosing 95 % of the deficit's area integral
    max_deficit: Array  # (wakes, 1)


class EddyViscosity(Plugin):
    """Decides the eddy viscosity nu, in units of ambient speed times rotor radius.

    The standard form, nu = ambient(x) + shear(x) * scale, runs inside the compiled kernel.
    `shear_scale` names the scale:

        deficit    R_w max_deficit
        gradient   R_w^2 |du/dr|
        keck       the larger of those two
        fastfarm   max(|du/dr|, 1 - max_deficit)

    So does that form times a `gradient_factor`. Any other closure overrides `viscosity`.
    """

    shear_scale: ClassVar[str] = "deficit"

    def ambient(self, x: Array, flow: Flow) -> Value:
        """The ambient term at distances x, of shape (1, steps), in rotor radii."""
        raise self._incomplete()

    def shear(self, x: Array, flow: Flow) -> Value:
        """The factor on the shear scale at distances x."""
        raise self._incomplete()

    def gradient_factor(self, gradient: Array, flow: Flow) -> Value:
        """A factor on the whole of nu, at values of |du/dr| on (1 or wakes, points).

        The solver tabulates it once, so it should change little within a quarter of an octave.
        """
        return 1.0

    def viscosity(self, layer: ShearLayer, flow: Flow) -> Value:
        """nu at `layer.r`. If overridden, it is called once a step for the whole batch."""
        weights = scale_weights(self)
        length = weights.radius * layer.radius + weights.rotor
        scale = np.maximum(
            weights.gradient * length**2 * layer.gradient,
            length * (weights.constant + weights.deficit * layer.max_deficit),
        )
        plain = self.ambient(layer.x, flow) + self.shear(layer.x, flow) * scale
        return plain * self.gradient_factor(layer.gradient, flow)

    def _incomplete(self) -> InputError:
        return InputError(
            f"{type(self).__name__} is incomplete. Define both ambient(x, flow) and "
            "shear(x, flow), or viscosity(layer, flow)."
        )


def scale_weights(closure: EddyViscosity) -> ScaleWeights:
    if closure.shear_scale not in SHEAR_SCALES:
        raise InputError(
            f"{type(closure).__name__}.shear_scale is {closure.shear_scale!r}. "
            + suggest(closure.shear_scale, SHEAR_SCALES, "scales")
        )
    return SHEAR_SCALES[closure.shear_scale]
