"""A turbine's curves over wind speed, at any air density."""

import attrs
import numpy as np
from numpy.typing import ArrayLike

from wakeframe.core.errors import InputError, within
from wakeframe.core.parameters import Array, Spec, Value
from wakeframe.site.flow import CT, SPEED

STANDARD_DENSITY = 1.225  # kg/m3
BETZ = 16 / 27
POWER = Spec("W", (-1e6, 1e8))


@attrs.frozen(eq=False, kw_only=True)
class Curves:
    """`tables` holds `power`, `ct` and the like, on (density, speed) or one row for all."""

    speed: Array
    density: Array  # rising
    tables: dict[str, Array]
    cut_in: float
    cut_out: float
    is_cut_out_stated: bool = False  # or else it is the table's last speed

    @classmethod
    def of(cls, speed: ArrayLike, density: float, **tables: ArrayLike) -> "Curves":
        """From a user's `power` and `ct`."""
        with within("speed"):
            speeds, order = np.unique(SPEED.convert(speed), return_index=True)
            if np.ndim(speed) != 1 or not 2 <= len(speeds) == np.size(speed):
                raise InputError("give a flat list of two or more different speeds.")
        found = {}
        for name, values in tables.items():
            with within(name):
                given = {"power": POWER, "ct": CT}[name].convert(values)
                if np.shape(given) not in ((), speeds.shape):
                    raise InputError(f"expected {len(speeds)} values: one for each speed.")
            found[name] = np.broadcast_to(given, speeds.shape)[None, order]
        ends = {"cut_in": speeds[0], "cut_out": speeds[-1]}
        return cls(speed=speeds, density=np.array([density]), tables=found, **ends)

    def require_watts(self, diameter: float) -> None:
        """A curve in kW or MW would give an energy that is wrong in silence."""
        power = self.tables["power"][0]
        require_possible(power, self.speed, diameter, self.density[0])
        share = power / power_in_wind(self.speed.clip(1), diameter, self.density[0])
        if 0 < share.max() < 0.002:
            raise InputError(
                f"its most is {power.max():g} W. If it is in kW, give it in W.", "power"
            )

    def runs(self, speed: Value) -> np.ndarray:
        return np.asarray((speed >= self.cut_in) & (speed <= self.cut_out) & (speed > 0))

    def at(self, name: str, speed: Value, density: Value, stopped: Value = 0.0) -> Array:
        """Linear between the tables' densities.

        Beyond them the nearest table is read at the speed of equal power in its own air,
        U (rho / rho_table)^(1/3), as IEC 61400-12-1 does for pitch-regulated turbines.
        """
        nearest = np.clip(density, self.density[0], self.density[-1])
        equivalent = speed * np.cbrt(density / nearest)
        rows = np.broadcast_to(self.tables[name], (len(self.density), len(self.speed)))
        # Many tables fall to zero just outside the working range; density must not move that step.
        working = self.speed[(rows != 0).any(axis=0)] if name in ("power", "ct") else self.speed
        if len(working) and np.any(density != nearest):
            inside = (speed >= working[0]) & (speed <= working[-1])
            equivalent = np.where(inside, np.clip(equivalent, working[0], working[-1]), speed)
        value = sum(
            np.interp(nearest, self.density, share) * np.interp(equivalent, self.speed, row)
            for share, row in zip(np.eye(len(rows)), rows, strict=True)
        )
        return np.where(self.runs(speed), value, stopped)


def power_in_wind(speed: Array, diameter: float, density: float) -> Array:
    return density * np.pi * diameter**2 * speed**3 / 8


def require_possible(power: Array, speed: Array, diameter: float, density: float) -> None:
    if (power > 1.5 * BETZ * power_in_wind(speed, diameter, density))[speed > 5].any():
        raise InputError(
            f"its power is more than the wind holds for a rotor of {diameter:g} m. Check the "
            "diameter, and the power's unit."
        )
