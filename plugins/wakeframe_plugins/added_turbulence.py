"""Turbulence made by the wake itself. Lengths are in R."""

import attrs
import numpy as np

import wakeframe as wf

__all__ = ["Conti", "Madsen", "NoAddedTurbulence"]


@attrs.frozen
class NoAddedTurbulence(wf.AddedTurbulence):
    """The wake adds no turbulence of its own."""

    name = "none"

    def factor(self, plane: wf.Plane, flow: wf.Flow) -> wf.Value:
        return 0.0


@attrs.frozen
class Madsen(wf.AddedTurbulence):
    """k_mt, from the deficit and its gradient, times a field of 1 m/s standard deviation."""

    aliases = ("iec",)
    reference = "Madsen et al. (2010), as in Conti et al. (2021), Eq. 3"

    km1: wf.Value = wf.parameter(0.6, unit="m/s", range=(0, 10), doc="weight of the deficit")
    km2: wf.Value = wf.parameter(0.35, unit="m/s", range=(0, 10), doc="weight of its gradient")

    def factor(self, plane: wf.Plane, flow: wf.Flow) -> wf.Value:
        gradient = np.sqrt(plane.deficit_dy**2 + plane.deficit_dz**2)
        return self.km1 * np.abs(plane.deficit) + self.km2 * gradient


@attrs.frozen
class Conti(wf.AddedTurbulence):
    """k_mt*, a turbulence intensity that follows the ambient turbulence and the shear."""

    reference = "Conti et al. (2021), Eq. 17 and Table 4"
    is_intensity = True

    km1: wf.Value = wf.parameter(1.33, range=(0, 10), doc="deficit term, per unit TI")
    kq1: wf.Value = wf.parameter(-0.02, range=(-1, 1), doc="deficit term, constant")
    km2: wf.Value = wf.parameter(-5.61, unit="m", range=(-50, 10), doc="gradient term, per unit TI")
    kq2: wf.Value = wf.parameter(1.09, unit="m", range=(0, 5), doc="gradient term, constant")

    def factor(self, plane: wf.Plane, flow: wf.Flow) -> wf.Value:
        hub = flow.hub_height / flow.radius
        height = np.maximum(hub + plane.z, 0.1 * hub)  # a power law's slope is infinite at 0
        # u* is the sheared speed over its largest value within 2 R of the centre.
        fastest_at = np.where(flow.shear >= 0, hub + 2, np.maximum(hub - 2, 0.1 * hub))
        ambient = (height / fastest_at) ** flow.shear
        du_dz = flow.shear / height * (1 - plane.deficit) - plane.deficit_dz
        # The paper's constants are per metre on the V27; its radius carries them to other rotors.
        gradient = ambient * np.sqrt(plane.deficit_dy**2 + du_dz**2) / 13.5

        depth_weight = np.maximum(self.km1 * flow.ti + self.kq1, 0)
        gradient_weight = np.maximum(self.km2 * flow.ti + self.kq2, 0)
        return depth_weight * np.abs(plane.deficit) + gradient_weight * gradient
