"""How a rotor slows the wind ahead of it. Lengths are in R."""

import attrs
import numpy as np

import wakeframe as wf


@attrs.frozen
class NoInduction(wf.InductionModel):
    """The wind reaches the rotor undisturbed."""

    name = "none"

    def speed_ratio(self, upwind: wf.Array, radial: wf.Array, flow: wf.Flow) -> wf.Value:
        return 1.0


@attrs.frozen
class Troldborg(wf.InductionModel):
    """The vortex cylinder's slow-down along the axis, with a self-similar profile across."""

    reference = "Troldborg and Meyer Forsting (2017), as in Conti et al. (2021), Eq. 18"

    gamma: wf.Value = wf.parameter(1.1, range=(0.5, 2), doc="the factor on CT")
    alpha: wf.Value = wf.parameter(8 / 9, range=(0.1, 4), doc="the exponent; the paper prints 2")
    beta: wf.Value = wf.parameter(2**0.5, range=(0.1, 5))
    """The steepness of the profile across."""
    width: wf.Value = wf.parameter(0.587, range=(0.05, 5), doc="lambda")
    eta: wf.Value = wf.parameter(1.32, range=(0.05, 5))
    """Its half width grows as the root of eta plus the squared distance upwind."""

    def speed_ratio(self, upwind: wf.Array, radial: wf.Array, flow: wf.Flow) -> wf.Value:
        a0 = wf.momentum_induction(self.gamma * flow.ct)
        epsilon = radial / np.sqrt(self.width * (self.eta + upwind**2))
        across = np.cosh(np.minimum(self.beta * epsilon, 100)) ** -self.alpha
        return 1 - a0 * (1 - upwind / np.sqrt(1 + upwind**2)) * across


@attrs.frozen
class VortexCylinder(wf.InductionModel):
    """The exact field of a uniformly loaded disc, whose wake is a cylinder of ring vortices."""

    reference = "Branlard and Gaunaa (2015)"

    def speed_ratio(self, upwind: wf.Array, radial: wf.Array, flow: wf.Flow) -> wf.Value:
        from scipy.special import ellipk, elliprj

        r = np.where(np.abs(radial - 1) < 1e-6, 1 - 1e-6, radial)  # the two terms jump at the rim
        far = (1 + r) ** 2 + upwind**2
        m, n = 4 * r / far, 4 * r / (1 + r) ** 2
        first = ellipk(m)
        third = first + n / 3 * elliprj(0, 1 - m, 1, ((1 - r) / (1 + r)) ** 2)
        share = (r < 1) - upwind / (np.pi * np.sqrt(far)) * (first + (1 - r) / (1 + r) * third)
        return 1 - wf.momentum_induction(flow.ct) * share
