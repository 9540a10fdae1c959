"""Ainslie's (1988) eddy viscosity for wakeframe."""

import attrs
import numpy as np

import wakeframe as wf

# Ainslie's width b belongs to the Gaussian exp(-3.56 r^2 / b^2), while the solver's wake radius
# holds 95 % of the deficit.
WIDTH_PER_RADIUS = np.sqrt(3.56 / np.log(20))


def near_wake_filter(x: wf.Array) -> wf.Array:
    """F, for x in rotor radii. Ainslie starts at 2 D; nothing mixes before that."""
    diameters = x / 2
    rising = 0.65 + np.cbrt((diameters - 4.5) / 23.32)
    return np.where(diameters < 2, 0.0, np.minimum(rising, 1.0))


@attrs.frozen
class Ainslie(wf.EddyViscosity):
    """nu = F (k1 b (U - U_centre) + K_M), with the ambient diffusivity K_M = kappa^2 TI U D."""

    reference = "Ainslie (1988)"
    shear_scale = "deficit"

    k1: wf.Value = wf.parameter(0.015, range=(0, 0.2), doc="weight of wake shear")
    kappa: wf.Value = wf.parameter(0.4, range=(0, 1), doc="von Karman's constant")

    def ambient(self, x: wf.Array, flow: wf.Flow) -> wf.Value:
        return near_wake_filter(x) * self.kappa**2 * flow.ti * 2  # D is 2 R

    def shear(self, x: wf.Array, flow: wf.Flow) -> wf.Value:
        return near_wake_filter(x) * self.k1 * WIDTH_PER_RADIUS


@wf.hookimpl
def wakeframe_register() -> list[type]:
    return [Ainslie]
