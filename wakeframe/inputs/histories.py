"""A `history` from a table."""

from collections.abc import Callable, Mapping
from typing import TypeVar

import attrs
import numpy as np
import xarray as xr

from wakeframe.core.errors import InputError, warn
from wakeframe.inputs.reading import rows
from wakeframe.io.source import Source
from wakeframe.site.history import History

Built = TypeVar("Built")

_COLUMNS = {
    "speed": ("m s-1", "speed wind_speed ws u"),
    "ct": ("1", "ct thrust_coefficient"),
    "yaw": ("degree", "yaw"),
}


@attrs.frozen(kw_only=True)
class HistoryFile(Source):
    """Its first row is at time 0."""

    def history(self) -> History:
        return timed_columns(self, rows(self), _COLUMNS, History)


def timed_columns(
    source: Source,
    table: xr.Dataset,
    known: Mapping[str, tuple[str, str]],
    kind: Callable[..., Built],
) -> Built:
    """From the time in seconds and those of the known columns that the table has."""
    with source.blamed():
        columns = source.known_columns(table, known)
        if "time" not in table.variables or not columns:
            raise InputError(
                f"it needs a time and one of {', '.join(known)}. Name them with `columns`."
            )
        time = table["time"].values
        seconds = (time - time.min()) / (np.timedelta64(1, "s") if time.dtype.kind == "M" else 1)
        order = np.argsort(seconds, kind="stable")
        seconds, series = seconds[order], {}
        for key, values in ((k, v[order]) for k, v in columns.items() if np.isfinite(v).any()):
            if not (valid := np.isfinite(values)).all():
                warn(f"{source.file.name}: straight lines bridge the gaps in its {key}.")
            if key == "direction":  # a gap is bridged the short way round
                values[valid] = np.unwrap(values[valid], period=360)
            series[key] = np.where(valid, values, np.interp(seconds, seconds[valid], values[valid]))
        series |= {key: series[key] % 360 for key in series.keys() & {"direction"}}
        try:
            return kind(time=seconds, **series)
        except InputError as error:
            column = " ".join(key for key in error.keys if isinstance(key, str))
            where = f"in the column for {column}, " if column else ""
            raise InputError(where + error.message) from None
