"""Bringing the records of several instruments to one time."""

import attrs
import numpy as np
import pandas as pd

from wakeframe.core.errors import InputError
from wakeframe.core.parameters import Array, Spec, field_with


@attrs.frozen(kw_only=True, slots=False)
class Clock:
    """For stamps that state no zone of their own."""

    time_zone: str | None = None
    """A name, or hours east of UTC, for times that state none."""
    clock_offset: float = field_with(Spec("s", (-1e9, 1e9), doc="that the clock is ahead"), 0.0)
    """How far the instrument's clock is ahead."""

    def seconds(self, stamps: np.ndarray) -> Array:
        """Since 1970 in UTC. NaN for the hour that a change of the clocks leaves in doubt."""
        local = stamps.astype("datetime64[ns]")
        zone = (self.time_zone or "0").upper().removeprefix("UTC").removeprefix("GMT") or "0"
        try:
            hours, _, minutes = zone.partition(":")
            east = float(hours) + np.copysign(float(minutes or 0) / 60, float(hours))
        except ValueError:
            east, local = 0.0, self._in_utc(local)
        if not abs(east) <= 14:
            raise InputError("give hours from -14 to 14, or a zone's name.", "time_zone")
        return (
            (local - np.datetime64("1970")) / np.timedelta64(1, "s")
            - 3600 * east
            - self.clock_offset
        )

    def _in_utc(self, local: np.ndarray) -> np.ndarray:
        try:
            zoned = pd.DatetimeIndex(local).tz_localize(
                self.time_zone, ambiguous="NaT", nonexistent="NaT"
            )
        except (KeyError, ValueError, OSError):
            raise InputError(
                f"the zone {self.time_zone!r} is not known. Give one like Europe/Berlin, or the "
                "hours east of UTC.",
                "time_zone",
            ) from None
        return zoned.tz_convert(None).to_numpy("datetime64[ns]")


def as_stamps(seconds: Array) -> np.ndarray:
    return np.rint(1e3 * np.asarray(seconds)).astype("datetime64[ms]").astype("datetime64[ns]")
