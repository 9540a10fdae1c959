"""A profiling lidar's columns as the channels of a mast."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import wakeframe as wf
from wakeframe_plugins.readers import masts

if TYPE_CHECKING:
    import xarray as xr

Levels = dict[tuple[str, float], "xr.Variable"]  # by what they hold and its height
UNITS = {
    "m s-1": "speed speed_std speed_min speed_max vertical_speed vertical_speed_std",
    "degree": "direction",
    "dB": "cnr cnr_std cnr_min cnr_max",
    "1": "ti",
}
_UNIT_OF = {name: unit for unit, names in UNITS.items() for name in names.split()}
QUANTITIES = ("speed", "speed_std", "direction", "ti")


def channels(levels: Levels) -> dict[str, "xr.Variable"]:
    """Under names like speed_80m and speed_80m_std."""
    found = {}
    for (what, height), column in levels.items():
        stem, _, last = what.rpartition("_")
        label = f"{height:g}m".replace(".", "p")
        name = f"{stem}_{label}_{last}" if last in ("std", "min", "max") else f"{what}_{label}"
        found[name] = channel = column.copy(deep=False)
        channel.attrs["height"] = height
        if what in _UNIT_OF:
            channel.attrs.setdefault("units", _UNIT_OF[what])
        if what in QUANTITIES:
            channel.attrs["quantity"] = what
    return found


def mast(
    table: "xr.Dataset",
    levels: Levels,
    others: Mapping[str, "xr.Variable"],
    attributes: Mapping[str, Any],
    source: wf.Source,
) -> "xr.Dataset":
    import xarray as xr

    if not any(what == "speed" for what, _ in levels):
        raise wf.InputError(
            "it has no wind speed at any height. Read it with `format: table`, and name its "
            "columns, as in `columns: {speed_80m: ...}`."
        )
    stated = {key: value for key, value in attributes.items() if value not in (None, "")}
    time = {"time": table.variables["time"]}
    return masts.channels(
        xr.Dataset({**channels(levels), **others}, time, table.attrs | stated), source
    )
