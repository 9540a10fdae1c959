"""How the wind and the yaws of a farm change in time."""

import attrs
import numpy as np

from wakeframe.core.errors import InputError, within
from wakeframe.core.parameters import Array, Spec, field_with
from wakeframe.interfaces.turbulence import SLOWEST
from wakeframe.site.conditions import DIRECTION
from wakeframe.site.flow import YAW
from wakeframe.site.history import TIME


@attrs.frozen(eq=False, kw_only=True)
class FarmHistory:
    """Joined by straight lines, and held before and after. `yaw` is by turbine."""

    time: Array = field_with(TIME)
    """Values are joined by straight lines, and held before and after."""
    speed: Array | None = field_with(Spec("m/s", (SLOWEST, 100)), None)
    """At each time."""
    direction: Array | None = field_with(DIRECTION, None)
    """Of the wind, at each time."""
    yaw: dict[str, tuple[float, ...]] = attrs.Factory(dict)
    """Angles in degrees at each time, by turbine."""

    def __attrs_post_init__(self) -> None:
        if np.ndim(self.time) != 1 or len(self.time) < 2 or (np.diff(self.time) < 0).any():
            raise InputError("give two or more rising times; one given twice is a step.", "time")
        for key in ("speed", "direction"):
            with within(key):
                self._require_length(getattr(self, key))
        for name, angles in self.yaw.items():
            with within("yaw", name):
                self._require_length(YAW.convert(angles))

    def _require_length(self, values: object) -> None:
        if values is not None and np.shape(np.asarray(values)) != self.time.shape:
            raise InputError(f"expected a list of {len(self.time)}: one for each time.")

    def at(self, key: str, time: Array, usual: float) -> Array:
        """The speed, or the unwrapped direction."""
        if (values := getattr(self, key)) is None:
            return np.full(len(time), usual)
        return np.interp(
            time, self.time, np.unwrap(values, period=360) if key == "direction" else values
        )


UNCHANGING = FarmHistory(time=np.array([0.0, 1.0]))
