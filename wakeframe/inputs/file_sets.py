"""Several files that are read alike, and the clock that brings their records to UTC."""

import glob
from pathlib import Path
from typing import ClassVar, Literal

import attrs
import numpy as np
import pandas as pd

from wakeframe.core.errors import InputError, within
from wakeframe.core.parameters import Array, Spec, field_with
from wakeframe.io.memory import InMemory
from wakeframe.io.source import ReadOptions
from wakeframe.io.text import read_bytes


@attrs.frozen(kw_only=True)
class FileSet(ReadOptions):
    shorthand: ClassVar[str] = "file"

    file: tuple[Path, ...]
    """Relative to the case. Each may hold * and ?."""

    def paths(self) -> list[Path]:
        found: list[Path] = []
        for number, path in enumerate(self.file, 1):
            if isinstance(path, InMemory):
                found.append(InMemory.of(path.content, number * (len(self.file) > 1)))
                continue
            # Brackets are common in folders' names, so they are no pattern here.
            pattern = str(path).replace("[", "[[]")
            matches = [Path(match) for match in sorted(glob.glob(pattern, recursive=True))]  # noqa: PTH207
            found += [match for match in matches if not match.is_dir()] or [path]
            read_bytes(found[-1], 0)
        return list(dict.fromkeys(found))

    def check(self, key: str) -> None:
        with within(key):
            if not self.paths():
                raise InputError("this is empty. Give one or more files.")
            if isinstance(self, Clock):
                self.seconds(np.array([0], "datetime64[ns]"))  # checks the zone

    def sizes(self) -> list[int]:
        """In bytes."""
        return [path.stat().st_size for path in self.paths()]


def in_words(sizes: list[int]) -> str:
    return f"{len(sizes)} file(s) of {sum(sizes) / 1e6:.1f} MB"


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
        stamped = (local - np.datetime64("1970")) / np.timedelta64(1, "s")
        return stamped - 3600 * east - self.clock_offset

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


@attrs.frozen(kw_only=True)
class Mast(FileSet):
    """The files of one mast, which follow each other in time."""

    timestamps: Literal["start", "middle", "end"] | None = None
    """The moment of its record that a stamp marks."""


@attrs.frozen(kw_only=True)
class TimedFiles(Mast, Clock):
    """Files of one instrument, with its clock."""
