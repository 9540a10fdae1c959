"""Mast files of any number and size, turned into periods with one piece in memory at a time."""

from collections.abc import Callable

import attrs
import numpy as np
import xarray as xr

from wakeframe.core.errors import InputError
from wakeframe.core.parameters import Array
from wakeframe.site.mast import UNKNOWN_HEIGHT, Channel, Records
from wakeframe.site.periods import Periods
from wakeframe.site.sensors import Statistics

NANO = 1_000_000_000
EARLIER_BY = {"start": 0.0, "middle": 0.5, "end": 1.0}  # of a step


@attrs.define
class PeriodStream:
    """Collects samples until their period is over, and then keeps only its statistics."""

    length: int  # of a period, in seconds
    reduce: Callable[[Periods, Records, float], Statistics]
    timestamps: str | None = None
    is_part: bool = False  # of a longer record, whose earlier files may share its first period
    found: list[Statistics] = attrs.Factory(list)
    repeated: int = 0  # samples whose time had been seen, or whose period was over
    _closed: dict[int, int] = attrs.Factory(dict)  # each period's number of samples
    _head: tuple[np.ndarray, Records, float] | None = None
    _time: np.ndarray = attrs.Factory(lambda: np.array([], np.int64))
    _waiting: dict[Channel, Array] = attrs.Factory(dict)
    _step: float = np.nan
    _origin: int | None = None

    def add(self, piece: xr.Dataset) -> None:
        if "time" not in piece.dims:
            raise InputError("it has no time. Name that column, as in `columns: {time: Stamp}`.")
        time = piece.variables["time"].values.astype("datetime64[ns]").view(np.int64)
        if len(time) == 0:
            return
        steps = np.abs(np.diff(time[:2000]))
        self._step = float(np.median(steps[steps > 0])) / NANO if steps.any() else self._step
        if self._step > self.length:
            raise InputError(
                f"its records are {self._step:g} s apart. Set `period` to that or a multiple."
            )
        if self._origin is None:  # dated periods follow the clock; others start with the record
            self._origin = 0 if piece["time"].attrs.get("dated", 1) else int(time[0])
        if earlier := EARLIER_BY[self.timestamps or piece.attrs.get("timestamps", "start")]:
            time = time - round(earlier * np.nan_to_num(self._step, nan=self.length) * NANO)
        self._take(time, _channels(piece))

    def absorb(self, part: "PeriodStream") -> None:
        """Continue with an unfinished part, whose first and last period are still samples."""
        if part._origin is None:
            return
        self._origin, self.repeated = part._origin, self.repeated + part.repeated
        for found in part.found:
            numbers = self._period_of(found["start"].view(np.int64)).tolist()
            is_new = np.array([number not in self._closed for number in numbers])
            self.repeated += sum(part._closed[n] for n in numbers if n in self._closed)
            self._closed |= {number: part._closed[number] for number in numbers}
            self.found.append({key: values[is_new] for key, values in found.items()})
        last = (part._time, part._waiting, part._step)
        for time, records, step in filter(None, [part._head, last]):
            self._step = self._step if np.isnan(step) else step
            self._take(time, records)

    def _take(self, time: np.ndarray, records: Records) -> None:
        still_open = self._period_of(time[-1])
        time, records = self._joined(time, records)
        later = self._period_of(time) == still_open
        self._time, self._waiting = time[later], {c: v[later] for c, v in records.items()}
        self._close(time[~later], {c: v[~later] for c, v in records.items()})

    def finish(self) -> None:
        self._close(self._time, self._waiting)
        self._time, self._waiting = self._time[:0], {}

    def _period_of(self, time: np.ndarray) -> np.ndarray:
        return (time - self._origin) // (self.length * NANO)

    def _joined(self, time: np.ndarray, records: Records) -> tuple[np.ndarray, Records]:
        """The waiting samples and these. A channel that one of them lacks is NaN there."""
        parts = ((self._waiting, len(self._time)), (records, len(time)))
        joined = {}
        for channel in {**records, **self._waiting}:
            if channel in records or not np.isnan(self._waiting[channel]).all():
                own = [one[channel] if channel in one else np.full(n, np.nan) for one, n in parts]
                joined[channel] = np.concatenate(own)
        return np.concatenate([self._time, time]), joined

    def _close(self, time: np.ndarray, records: Records) -> None:
        if len(time) and ((np.diff(time) <= 0).any() or not self._is_new(time)):
            count, (time, first) = len(time), np.unique(time, return_index=True)
            fresh = ~np.isin(self._period_of(time), list(self._closed))
            time, records = time[fresh], {c: v[first[fresh]] for c, v in records.items()}
            self.repeated += count - len(time)
        numbers = self._period_of(time)
        firsts = np.flatnonzero(np.diff(numbers, prepend=numbers[:1] - 1))
        counts = np.diff(firsts, append=len(time))
        self._closed |= zip(numbers[firsts].tolist(), counts.tolist(), strict=True)
        if len(time) and self.is_part and self._head is None:
            end = counts[0]
            head = {channel: values[:end].copy() for channel, values in records.items()}
            self._head = (time[:end].copy(), head, self._step)
            time, numbers = time[end:], numbers[end:]
            records = {channel: values[end:] for channel, values in records.items()}
        if len(time) == 0:
            return
        periods = Periods((time - time[0]) / NANO, numbers)
        start = (self._origin + periods.numbers * self.length * NANO).view("datetime64[ns]")
        step = self.length if np.isnan(self._step) else self._step
        self.found.append({"start": start} | self.reduce(periods, records, step))

    def _is_new(self, time: np.ndarray) -> bool:
        first, last = self._period_of(time[[0, -1]]).tolist()
        return self._closed.keys().isdisjoint(range(first, last + 1))


def _channels(piece: xr.Dataset) -> Records:
    """Where the user has named a column, the others of its kind at its height are not used."""
    found, preferred = {}, set()
    for name, variable in piece.data_vars.variables.items():
        if quantity := variable.attrs.get("quantity"):
            channel = Channel(quantity, variable.attrs.get("height", UNKNOWN_HEIGHT), str(name))
            found[channel] = np.asarray(variable.values, float)
            preferred |= {channel} if variable.attrs.get("preferred") else set()
    # A column named without a height stands for the whole mast.
    taken = {(channel.quantity, channel.height) for channel in preferred}
    return {
        channel: values
        for channel, values in found.items()
        if channel in preferred
        or taken.isdisjoint({channel[:2], (channel.quantity, UNKNOWN_HEIGHT)})
    }
