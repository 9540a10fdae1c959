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
            whole = np.isfinite(list(columns.values())).all(axis=0)
            if not whole.all():
                warn(f"{self.file.name}: {np.sum(~whole)} row(s) with a gap are bridged.")
            order = np.flatnonzero(whole)[np.argsort(seconds[whole], kind="stable")]
            try:
                return History(time=seconds[order], **{k: v[order] for k, v in columns.items()})
            except InputError as error:
                raise InputError(f"in the column for {error.keys[0]}, {error.message}") from None
