"""The one quality pass for measured series. It flags and counts, and changes no file."""

import math
from collections import Counter

import attrs
import numpy as np
import pandas as pd

from wakeframe.core.errors import understood, warn
from wakeframe.core.parameters import Array

CALM = 0.5  # m/s; below it a wind has neither a direction nor a TI worth the name
LIGHT = 3.0  # m/s; in less, a cup or a vane may rest of its own accord
FREEZING = 275.15  # K
STUCK_ROWS, STUCK_SECONDS = 6, 3000.0
REGULAR = 3  # equal steps in a row, which make a logger's step and not a gap
# What a mean near the ground can be, in SI units.
PLAUSIBLE = {
    "speed": (0, 75),
    "speed_std": (0, 25),
    "sigma_v": (0, 25),
    "sigma_w": (0, 25),
    "direction": (-360, 720),
    "direction_std": (0, 180),
    "ti": (0, 10),
    "temperature": (203, 333),
    "pressure": (5e4, 1.1e5),
    "air_density": (0.5, 2),
    **dict.fromkeys("uvw", (-90, 90)),
}
MARKS = (99, 99.9, 99.99, 999, 999.9, 999.99, 6999, 7999, 9999, 9999.9, 9999.99, 99999, 999999)
MARK, IMPLAUSIBLE, STUCK, ICED = "a logger's mark", "an implausible value", "stuck", "iced"


@attrs.define
class Findings:
    """What the pass found in one input, by its cause."""

    counts: Counter[str] = attrs.Factory(Counter)

    def cleaned(self, name: str, values: Array, faults: dict[str, np.ndarray]) -> Array:
        """A copy of a channel with NaN for its faults, each of which counts for its first cause."""
        values = np.array(values, float)
        for cause, where in faults.items():
            self.add(f"{name}: {cause}", np.count_nonzero(where & ~np.isnan(values)))
            values[where] = np.nan
        return values

    def add(self, cause: str, count: int) -> None:
        if count:
            self.counts[cause] += int(count)

    def announce(self, source: str, outcome: str) -> None:
        """`outcome` says what became of them, as in 'Left out'."""
        for cause, count in self.counts.items():
            understood(source, outcome, f"{count} x {cause}")
        if self.counts:
            listed = "; ".join(f"{count} x {cause}" for cause, count in self.counts.items())
            warn(f"{source}: {outcome.lower()}: {listed}.")


def impossible(quantity: str, values: Array) -> dict[str, np.ndarray]:
    """Loggers' marks, and other values that the quantity cannot have."""
    low, high = PLAUSIBLE.get(quantity, (-math.inf, math.inf))
    if not (beyond := (values < low) | (values > high)).any():
        return {}
    is_mark = beyond & np.isin(np.abs(values).round(2), MARKS)
    return {MARK: is_mark, IMPLAUSIBLE: beyond}


def stuck(
    values: Array, seconds: Array, wind: Array | None = None, temperature: Array | None = None
) -> dict[str, np.ndarray]:
    """Runs of one value that are far too long for a sensor which otherwise varies.

    wind: the speed by other sensors, where there are any. Without it the values are speeds.
    A sensor that rests in light wind is sound. One that never varies is taken for made up, unless
    `wind` shows that there was something to measure.
    """
    starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    lengths = np.diff(starts, append=len(values))
    ends = starts + lengths - 1
    is_long = (lengths >= STUCK_ROWS) & (seconds[ends] - seconds[starts] >= STUCK_SECONDS)
    if not is_long.any():
        return {}
    usual = ~is_long & ~np.isnan(values[starts])
    if usual.sum() < 2 * STUCK_ROWS:
        return {}
    # Calm hours repeat far more often than the average, so the chance of a repeat is rounded up.
    repeating = math.sqrt(1 - usual.sum() / (lengths[usual].sum() + 1))
    is_long &= (lengths - 1) * math.log(repeating) + math.log(len(values)) < math.log(0.05)
    if wind is None:
        around = values[[np.maximum(starts - 1, 0), np.minimum(ends + 1, len(values) - 1)]]
        blowing = np.fmax(values[starts], np.fmax.reduce(around))
    else:
        blowing = np.add.reduceat(np.nan_to_num(wind), starts) / lengths
    is_cold = np.zeros(len(starts), bool)
    if temperature is not None:
        is_cold = np.fmin.reduceat(temperature, starts) < FREEZING
    is_long &= blowing > LIGHT
    return {ICED: np.repeat(is_long & is_cold, lengths), STUCK: np.repeat(is_long, lengths)}


@attrs.frozen(eq=False)
class Timeline:
    """The rows to keep, in the order of their times."""

    rows: np.ndarray
    is_second_hour: np.ndarray  # of each of those: in the hour that comes twice, the second time
    durations: Array  # the seconds that each stands for
    missing: float  # seconds in gaps

    @classmethod
    def of(cls, time: np.ndarray, values: Array, dropped: Findings, noted: Findings) -> "Timeline":
        """From datetimes in the file's order, and the values on (rows, columns)."""
        seconds = (time - time.min()) / np.timedelta64(1, "s")
        again, rows = np.zeros(len(time), bool), np.arange(len(time))
        if not (np.diff(seconds) > 0).all():
            table = pd.DataFrame(values).assign(time=seconds)
            is_repeat, is_copy = (table.duplicated(k).to_numpy() for k in ("time", None))
            again = _second_hour(time, is_repeat)
            dropped.add("a row that two downloads share", np.sum(is_copy & ~again))
            dropped.add("a repeated time with other values", np.sum(is_repeat & ~is_copy & ~again))
            noted.add("a row in the hour that comes twice as clocks go back", again.sum())
            rows = np.flatnonzero(again | ~is_repeat)
            noted.add("a step back in time", np.sum(np.diff(seconds[rows[~again[rows]]]) < 0))
            rows = rows[np.lexsort((seconds[rows], again[rows], time[rows].astype("M8[h]")))]
        once = rows[~again[rows]]
        lasting = _durations(seconds[once])
        durations = lasting[np.searchsorted(seconds[once], seconds[rows])]
        return cls(rows, again[rows], durations, np.ptp(seconds) + lasting[-1] - lasting.sum())


def _second_hour(time: np.ndarray, is_repeat: np.ndarray) -> np.ndarray:
    """Repeats that fill the one hour of an autumn weekend's night that is repeated on its day."""
    index, found = np.flatnonzero(is_repeat), np.zeros(len(time), bool)
    stamps = pd.DatetimeIndex(time[index])
    hours = pd.Series(stamps.hour).groupby(stamps.normalize()).transform("nunique").to_numpy()
    is_night = (stamps.hour < 5) & (stamps.dayofweek == 6) | (stamps.hour == 23) & (
        stamps.dayofweek == 5
    )
    is_autumn = stamps.month.isin([2, 3, 4, 9, 10, 11])  # on either half of the Earth
    found[index] = (hours == 1) & is_night & is_autumn & ~stamps.duplicated()
    return found


def _durations(seconds: Array) -> Array:
    """The step to the next row, but no more than the logger's step at that time."""
    if len(seconds) < 2:
        return np.ones(len(seconds))
    steps = np.diff(seconds)
    starts = np.flatnonzero(np.abs(np.diff(steps, prepend=np.inf)) > 0.05 * steps)
    lengths = np.diff(starts, append=len(steps))
    regular = pd.Series(np.where(np.repeat(lengths >= REGULAR, lengths), steps, np.nan))
    usual = regular.ffill().bfill().fillna(np.quantile(steps, 0.5, method="lower")).to_numpy()
    return np.append(np.minimum(steps, usual), usual[-1])
