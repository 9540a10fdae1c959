"""A `history` from a table."""

import attrs
import numpy as np

from wakeframe.errors import InputError, warn
from wakeframe.io.source import Source
from wakeframe.reading import rows
from wakeframe.site.history import History

_COLUMNS = {
    "speed": ("m s-1", "speed wind_speed ws u"),
    "ct": ("1", "ct thrust_coefficient"),
    "yaw": ("degree", "yaw"),
}


@attrs.frozen(kw_only=True)
class HistoryFile(Source):
    """Its first row is at time 0."""

    def history(self) -> History:
        with self.blamed():
            table = rows(self)
            columns = {
                key: column.values
                for key, (unit, names) in _COLUMNS.items()
                if (column := self.column(table, names.split(), unit)) is not None
            }
            if "time" not in table.variables or not columns:
                raise InputError(
                    f"it needs a time and one of {', '.join(_COLUMNS)}. Name them with `columns`."
                )
            time = table["time"].values
            seconds = (time - time.min()) / (
                np.timedelta64(1, "s") if time.dtype.kind == "M" else 1
            )
            order = np.argsort(seconds, kind="stable")
            seconds, series = seconds[order], {}
            for key, values in ((k, v[order]) for k, v in columns.items() if np.isfinite(v).any()):
                if not (known := np.isfinite(values)).all():
                    warn(f"{self.file.name}: straight lines bridge the gaps in its {key}.")
                series[key] = np.where(
                    known, values, np.interp(seconds, seconds[known], values[known])
                )
            try:
                return History(time=seconds, **series)
            except InputError as error:
                where = f"in the column for {error.keys[0]}, " if error.keys else ""
                raise InputError(where + error.message) from None
