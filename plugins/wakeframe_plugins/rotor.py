"""Axial induction along the blade."""

import attrs
import numpy as np

import wakeframe as wf

ANNULI = 50


@attrs.frozen
class Uniform(wf.Rotor):
    """One induction over the whole disc, from CT = 4 a (1 - a) unless it is given."""

    reference = "One-dimensional momentum theory"

    induction: wf.Value | None = wf.parameter(None, range=(0, 0.5), doc="used in place of CT")

    def axial_induction(self, flow: wf.Flow) -> wf.RadialProfile:
        a = wf.momentum_induction(flow.ct) if self.induction is None else self.induction
        return wf.RadialProfile.top_hat(a)


@attrs.frozen
class Joukowsky(wf.Rotor):
    """Constant circulation, fading at the root and the tip, scaled to the thrust."""

    reference = "Sørensen et al. (2020), with the root constants that AMR-Wind quotes from it"

    tip_speed_ratio: wf.Value = wf.parameter(8.0, range=(1, 20))
    """The tip's speed over the wind's."""
    root_radius: wf.Value = wf.parameter(0.15, unit="R", range=(0.01, 0.5), doc="the hub's core")
    blades: wf.Value = wf.parameter(3.0, range=(1, 100))
    """Their number."""

    def axial_induction(self, flow: wf.Flow) -> wf.RadialProfile:
        edges = np.linspace(0, 1, ANNULI + 1)
        r, tsr = (edges[None, 1:] + edges[None, :-1]) / 2, self.tip_speed_ratio

        disc_speed = 1 - wf.momentum_induction(flow.ct)
        sin_inflow = disc_speed / np.hypot(disc_speed, tsr * r)
        tip = 2 / np.pi * np.arccos(np.exp(-self.blades * (1 - r) / (2 * r * sin_inflow)))
        root = 1 - np.exp(-2.335 * (r / self.root_radius) ** 4)

        # With circulation q, an annulus carries ct = linear q + square q^2; the mean is CT.
        linear, square = 2 * tsr * root * tip, (root * tip / r) ** 2
        b, a = wf.RadialProfile(edges, linear).mean(), wf.RadialProfile(edges, square).mean()
        q = 2 * flow.ct / (b + np.sqrt(b * b + 4 * a * flow.ct))
        return wf.RadialProfile(edges, wf.momentum_induction(linear * q + square * q**2))


@attrs.frozen(kw_only=True)
class Bem(wf.Rotor):
    """Blade-element momentum on the turbine's own blades, at its own speed and pitch."""

    reference = "Blade-element momentum with Prandtl's losses and Buhl's high-induction correction"

    tip_loss: bool = True
    """Whether the load fades at the tip."""
    hub_loss: bool = True
    """Whether the load fades at the root."""

    def axial_induction(self, flow: wf.Flow) -> wf.RadialProfile:
        if flow.blades is None:
            raise wf.InputError(
                "the rotor `bem` needs blades. Give the turbine an `openfast` deck."
            )
        turning = np.isfinite(flow.tip_speed_ratio + flow.pitch)
        ratio, pitch = (np.where(turning, value, 0) for value in (flow.tip_speed_ratio, flow.pitch))
        loads = flow.blades.loads(ratio, pitch, self.tip_loss, self.hub_loss)
        # The blades give the shape. CT gives the size, so a measured thrust is honoured too.
        loaded = turning & (loads.ct > 0.01)
        shape = np.where(loaded, loads.local_ct / np.maximum(loads.ct, 0.01), 1)
        return wf.RadialProfile(loads.edges, wf.momentum_induction(flow.ct * shape))


def _floats(values: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(float(value) for value in values)


@attrs.frozen(kw_only=True)
class Table(wf.Rotor):
    """The induction at given fractions of the radius, joined by straight lines. CT is not used."""

    reference = "The user's table"

    radius: tuple[float, ...] = attrs.field(converter=_floats)
    """Fractions of the rotor's radius."""
    induction: tuple[float, ...] = attrs.field(converter=_floats)
    """The axial induction at each `radius`."""

    def __attrs_post_init__(self) -> None:
        r = np.array(self.radius)
        if len(r) < 2 or r[0] < 0 or r[-1] > 1 or not np.all(np.diff(r) > 0):
            raise wf.InputError(
                "give two or more rising fractions of the rotor's radius, from 0 to 1.", "radius"
            )
        if len(self.induction) != len(r):
            raise wf.InputError(
                f"there are {len(self.induction)} values for {len(r)} radii. Give one for each.",
                "induction",
            )
        if not all(-0.5 <= a <= 1 for a in self.induction):
            raise wf.InputError("give fractions, from -0.5 to 1.", "induction")

    def axial_induction(self, flow: wf.Flow) -> wf.RadialProfile:
        return wf.RadialProfile.sampled(lambda r: np.interp(r, self.radius, self.induction))
