"""A turbine's curves over wind speed, at any air density."""

import attrs
import numpy as np

from wakeframe.core.parameters import Array, Value

STANDARD_DENSITY = 1.225  # kg/m3


@attrs.frozen(eq=False, kw_only=True)
class Curves:
    """`tables` holds `power`, `ct` and the like, on (density, speed) or one row for all."""

    speed: Array
    density: Array  # rising
    tables: dict[str, Array]
    cut_in: float
    cut_out: float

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
