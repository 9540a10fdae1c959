"""Measured wakes, as a case gives them."""

from collections.abc import Collection
from typing import Literal

import attrs
import numpy as np

from wakeframe.errors import InputError, suggest
from wakeframe.interfaces.wake_model import DISTANCE, OFFSET
from wakeframe.parameters import Array, Spec, field_with
from wakeframe.site.flow import SPEED
from wakeframe.site.turbine import Turbine
from wakeframe.wake.frames import HEIGHT, LATERAL

Frame = Literal["fixed", "meandering", "horizontal"]
QUANTITIES = ("max_deficit", "deficit", "u_ratio", "u", "u_std")
DEFICIT = Spec("fraction", (-1, 1.5))


@attrs.frozen(eq=False, kw_only=True)
class Points:
    """One set of measurements, on (point,), with positions in metres."""

    condition: str
    frame: Frame
    quantity: str
    source: str
    x_D: Array
    x: Array
    y: Array
    z: Array
    value: Array
    error: Array


@attrs.frozen(kw_only=True)
class Observation:
    """Each column is a list with a value for each point, or one number for all."""

    condition: str | None = None
    frame: Frame = "fixed"
    source: str = ""
    x_D: Array = field_with(DISTANCE)
    y: Array | None = field_with(LATERAL, None)
    y_D: Array | None = field_with(OFFSET, None)
    z: Array | None = field_with(HEIGHT, None)
    z_D: Array | None = field_with(OFFSET, None)
    max_deficit: Array | None = field_with(DEFICIT, None)
    deficit: Array | None = field_with(DEFICIT, None)
    u_ratio: Array | None = field_with(Spec("fraction", (-0.5, 2)), None)
    u: Array | None = field_with(SPEED, None)
    u_std: Array | None = field_with(SPEED, None)
    error: Array | None = field_with(Spec("", (0, 100)), None)

    def points(self, turbine: Turbine, conditions: Collection[str]) -> Points:
        columns = self._columns()
        quantity = _one_of(columns, QUANTITIES)
        if quantity is None:
            raise InputError(f"nothing was measured. Add one of: {', '.join(QUANTITIES)}.")
        if quantity == "u_std" and self.frame != "fixed":
            raise InputError("u_std is modelled in the fixed frame only. Use that.", "frame")
        _one_of(columns, ("y", "y_D"))
        _one_of(columns, ("z", "z_D"))
        zero = np.zeros_like(columns[quantity])
        z = columns.get("z", turbine.hub_height + turbine.diameter * columns.get("z_D", zero))
        if z.min() < 0:
            raise InputError("a point lies below the ground. Count from the hub.", "z_D")
        return Points(
            condition=self._condition(conditions),
            frame=self.frame,
            quantity=quantity,
            source=self.source,
            x_D=columns["x_D"],
            x=columns["x_D"] * turbine.diameter,
            y=columns.get("y", turbine.diameter * columns.get("y_D", zero)),
            z=z,
            value=columns[quantity],
            error=columns.get("error", zero * np.nan),
        )

    def _columns(self) -> dict[str, Array]:
        given = {
            name: np.atleast_1d(value)
            for name, value in attrs.asdict(self, recurse=False).items()
            if isinstance(value, float | np.ndarray)
        }
        count = max(len(values) for values in given.values())
        for name, values in given.items():
            if values.shape not in ((1,), (count,)) or not values.size:
                raise InputError(f"expected one number, or a list of {count}: one a point.", name)
        return {name: np.broadcast_to(values, count) for name, values in given.items()}

    def _condition(self, known: Collection[str]) -> str:
        if self.condition is None and len(known) == 1:
            return next(iter(known))
        if self.condition not in known:
            problem = "unknown condition." if self.condition else "name the condition."
            raise InputError(f"{problem} {suggest(self.condition, known)}", "condition")
        return str(self.condition)


def _one_of(columns: Collection[str], names: tuple[str, ...]) -> str | None:
    given = [name for name in names if name in columns]
    if len(given) > 1:
        raise InputError(f"{given[0]} is given too. Keep one, or make two sets.", given[1])
    return given[0] if given else None
