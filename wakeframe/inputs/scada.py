"""A turbine's own records, and any others that show how wind and nacelle turn."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from wakeframe.core.errors import InputError, within
from wakeframe.core.parameters import Array
from wakeframe.inputs.file_sets import TimedFiles
from wakeframe.inputs.reading import rows
from wakeframe.lidar.periods import AVERAGED_FROM, Series
from wakeframe.site.mast_stream import EARLIER_BY

_COLUMNS = {
    "nacelle": ("degree", "nacelle_direction nacelle_position nacelle_heading nacelle"),
    "yaw": ("degree", "yaw yaw_offset yaw_misalignment"),
    "direction": ("degree", "wind_direction direction wd"),
    "power": ("W", "power active_power generator_power"),
    "rotor_speed": ("rad s-1", "rotor_speed rpm"),
}
ANGLES = ("nacelle", "yaw", "direction")


@within("scada")
def read_scada(entries: Iterable[TimedFiles]) -> dict[str, Series]:
    """Each quantity from the first entry that has it."""
    found: dict[str, Series] = {}
    for entry in entries:
        parts: dict[str, list[tuple[Array, Any]]] = {}
        for path in entry.paths():
            source = entry.applied_to(path)
            with source.blamed():
                for key, pair in _columns(entry, source).items():
                    parts.setdefault(key, []).append(pair)
        for key, pairs in parts.items():
            time, values = (np.concatenate(one) for one in zip(*pairs, strict=True))
            valid = np.isfinite(time) & (values != "" if key == "state" else np.isfinite(values))
            time, first = np.unique(time[valid], return_index=True)
            values = values[valid][first]
            values = np.unwrap(values, period=360) if key in ANGLES else values
            if len(time):
                found.setdefault(key, Series(time, values))
    return found


def _columns(entry: TimedFiles, source: Any) -> dict[str, tuple[Array, Any]]:
    table = rows(source)
    columns = {
        key: column.values.astype(float)
        for key, (unit, names) in _COLUMNS.items()
        if (column := source.column(table, names.split(), unit)) is not None
    }
    if name := next((name for name in ("state", "status") if name in table), None):
        states = [str(v).removesuffix(".0").replace("nan", "") for v in table[name].values]
        columns["state"] = np.array(states)
    if "time" not in table.variables or table["time"].dtype.kind != "M" or not columns:
        raise InputError(
            "it should hold a time, and nacelle_direction, yaw, wind_direction, power, rotor_speed "
            f"or state, but holds {', '.join(map(str, table.variables))}. Name them with `columns`."
        )
    time = entry.seconds(table["time"].values)
    step = np.nanmedian(np.abs(np.diff(time))) if len(time) > 1 else 0
    if step >= AVERAGED_FROM:  # a mean stands for the middle of its interval
        time = time + (0.5 - EARLIER_BY[entry.timestamps or "start"]) * step
    return {key: (time, values) for key, values in columns.items()}
