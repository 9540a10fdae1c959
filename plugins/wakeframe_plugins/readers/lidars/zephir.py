"""ZephIR and ZX profilers' CSV exports."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

import attrs

import wakeframe as wf
from wakeframe_plugins.readers import masts
from wakeframe_plugins.readers.lidars import profiles
from wakeframe_plugins.readers.lidars.headers import HEADER_CHARACTERS, day_first_table, in_utc

if TYPE_CHECKING:
    import xarray as xr

MARKS = ("9998", "9999")  # for a record that the instrument's filters rejected
LONGEST_NAME = 100  # the checksum's header is itself a long run of code
NAMES = {
    "horizontal_wind_speed": "speed",
    "horizontal_wind_speed_min": "speed_min",
    "horizontal_wind_speed_max": "speed_max",
    "horizontal_wind_speed_std_dev": "speed_std",
    "vertical_wind_speed": "vertical_speed",
    "wind_direction": "direction",
}
_AT_HEIGHT = re.compile(r"(.+?)(?:_m_s|_deg)?_at_(\d+(?:p\d+)?)_?m")
_SPEED_COLUMN = re.compile(r"horizontal wind speed.{1,9}at \d")


@attrs.frozen
class Zephir(wf.Reader):
    """A ZephIR 300's or ZX 300's wind profiles, as a mast."""

    def recognises(self, source: wf.Source) -> bool:
        return bool(_SPEED_COLUMN.search(source.head[:HEADER_CHARACTERS].lower()))

    def read(self, source: wf.Source) -> Iterator["xr.Dataset"]:
        def stated(pattern: str) -> str:
            found = re.search(pattern, source.head[:HEADER_CHARACTERS], re.IGNORECASE)
            return found[1] if found else ""

        table = day_first_table(attrs.evolve(source, missing=(*source.missing, *MARKS)))
        table = in_utc(table, stated(r"time sync:(.{0,20})"))
        levels, others = {}, {}
        for name, column in masts.columns_of(table).items():
            if (found := _AT_HEIGHT.fullmatch(name)) and column.dtype.kind == "f":
                levels[NAMES.get(found[1], found[1]), float(found[2].replace("p", "."))] = column
            else:
                others["checksum" if len(name) > LONGEST_NAME else name] = column
        attributes = {
            "instrument": "ZephIR",
            "serial_number": stated(r"\bunit: *(\w+)"),
            "timestamps": stated(r"time ?stamps indicate the (end|middle)").lower() or "start",
        }
        yield profiles.mast(table, levels, others, attributes, source)
