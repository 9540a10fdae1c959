"""Blade-element momentum theory for a rotor in steady, uniform wind."""

import attrs
import numpy as np

from wakeframe.core.parameters import Array, Value

BISECTIONS = 36
ANGLE_STEP = 0.25  # degrees, in the resampled polars


@attrs.frozen(eq=False, kw_only=True)
class BladeLoads:
    """Coefficients on the free speed and the swept area. Rows are operating points."""

    edges: Array  # (annuli + 1,), in rotor radii; the first annulus is the hub
    local_ct: Array  # (rows, annuli)
    ct: Array  # (rows, 1)
    cp: Array
    flap: Array  # one blade's aerodynamic root moment, over dynamic pressure, area and radius


@attrs.frozen(eq=False, kw_only=True)
class Blades:
    """A rotor's blades on annuli between `edges`. Lengths are in rotor radii, angles in degrees."""

    count: int
    edges: Array
    chord: Array
    twist: Array
    lift: Array  # (annuli, angles), from -180 to 180 degrees in steps of ANGLE_STEP
    drag: Array
    inclination: float = 1.0  # the share of the wind normal to the blades, after tilt and cone

    @classmethod
    def from_nodes(
        cls,
        count: int,
        radius: Array,
        chord: Array,
        twist: Array,
        angle: Array,
        lift: Array,
        drag: Array,
        inclination: float = 1.0,
    ) -> "Blades":
        """From nodes between root and tip, with polars on (node, angle)."""
        # Annuli narrow towards the tip, where the load falls steeply.
        edges = radius[0] + (1 - radius[0]) * np.sin(np.linspace(0, np.pi / 2, 49))
        centres = (edges[1:] + edges[:-1]) / 2
        shares = np.column_stack([np.interp(centres, radius, one) for one in np.eye(len(radius))])
        even = np.arange(-180, 180 + ANGLE_STEP / 2, ANGLE_STEP)
        lift, drag = (shares @ [np.interp(even, angle, row) for row in t] for t in (lift, drag))
        return cls(
            count=count,
            edges=edges,
            chord=shares @ chord,
            twist=shares @ twist,
            lift=lift,
            drag=drag,
            inclination=inclination,
        )

    def loads(
        self, tip_speed_ratio: Value, pitch: Value, tip_loss: bool = True, hub_loss: bool = True
    ) -> BladeLoads:
        """Solve each annulus for its inflow angle phi, by bisection on one residual (Ning 2014).

        The operating points are numbers or columns. Drag loads the blade but induces nothing.
        """
        r = (self.edges[1:] + self.edges[:-1]) / 2
        rotation, setting = np.broadcast_arrays(
            np.atleast_2d(np.maximum(tip_speed_ratio, 1e-3) / self.inclination * r),
            self.twist + pitch,
        )
        solidity = self.count * self.chord / (2 * np.pi * r)

        def balance(phi: Array) -> tuple[Array, Array, Array, Array]:
            sin, cos = np.sin(phi), np.cos(phi)
            lift, drag = self._coefficients(np.degrees(phi) - setting)
            loss = np.ones_like(phi)
            if tip_loss:
                loss = loss * _prandtl(self.count * (1 - r) / (2 * r * sin))
            if hub_loss and self.edges[0] > 0:
                loss = loss * _prandtl(self.count * (r - self.edges[0]) / (2 * self.edges[0] * sin))
            speed_up = _one_over_one_minus_a(solidity * lift * cos / (4 * loss * sin**2), loss)
            residual = sin * speed_up - (cos - solidity * lift / (4 * loss)) / rotation
            return residual, lift, drag, speed_up

        low, high = np.full_like(rotation, 1e-4), np.full_like(rotation, np.pi / 2)
        for _ in range(BISECTIONS):
            phi = (low + high) / 2
            too_steep = balance(phi)[0] > 0
            low, high = np.where(too_steep, low, phi), np.where(too_steep, phi, high)
        _, lift, drag, speed_up = balance(phi)

        pressure = solidity * (self.inclination / (np.sin(phi) * speed_up)) ** 2
        normal = pressure * (lift * np.cos(phi) + drag * np.sin(phi))
        driving = pressure * (lift * np.sin(phi) - drag * np.cos(phi))
        areas = np.diff(self.edges**2)
        hub = int(self.edges[0] > 0)
        return BladeLoads(
            edges=np.pad(self.edges, (hub, 0)),
            local_ct=np.pad(normal, ((0, 0), (hub, 0))),
            ct=normal @ areas[:, None],
            cp=tip_speed_ratio * (driving @ (r * areas)[:, None]),
            flap=normal @ ((r - self.edges[0]) * areas)[:, None] / self.count,
        )

    def _coefficients(self, attack: Array) -> tuple[Array, Array]:
        position = (attack + 180) % 360 / ANGLE_STEP
        index = np.minimum(position.astype(int), self.lift.shape[1] - 2)
        annulus, share = np.arange(len(self.chord)), position - index
        lift, drag = (
            (1 - share) * table[annulus, index] + share * table[annulus, index + 1]
            for table in (self.lift, self.drag)
        )
        return lift, drag


def _prandtl(exponent: Array) -> Array:
    return 2 / np.pi * np.arccos(np.exp(-exponent))


def _one_over_one_minus_a(k: Array, loss: Array) -> Array:
    """Momentum theory gives 1 + k. Above a = 0.4, Buhl's (2005) parabola takes over.

    With t = 1 / (1 - a), his CT = 8/9 + (4F - 40/9) a + (50/9 - 4F) a^2 and the blade's
    CT = 4 F k (1 - a)^2 meet where 2 t^2 + (4F - 20/3) t + 50/9 - 4F (1 + k) = 0.
    """
    root = np.sqrt(np.maximum(loss * (2 * k + loss - 4 / 3), 0))
    return np.where(k <= 2 / 3, 1 + k, 5 / 3 - loss + root)
