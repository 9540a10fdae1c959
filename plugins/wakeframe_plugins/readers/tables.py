"""Text tables and spreadsheets, all through the one table reader."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

import attrs
import numpy as np

import wakeframe as wf
from wakeframe_plugins.readers import masts, turbines
from wakeframe_plugins.readers.lidars import beam_tables

if TYPE_CHECKING:
    import xarray as xr

CURVE_COLUMNS = {  # name: its unit, and what files call it
    "speed": ("m s-1", "speed wind_speed ws wsp v u wind velocity v_hub u_hub"),
    "power": ("W", "power p gen_power generator_power electrical_power power_output output pel"),
    "ct": ("1", "ct aero_ct thrust_coefficient thrust_coeff thrust_coef"),
    "cp": ("1", "cp aero_cp power_coefficient"),
    "thrust": ("N", "aero_thrust thrust"),
    "rotor_speed": ("rad s-1", "rotor_speed rot_speed rpm omega"),
    "pitch": ("degree", "pitch bld_pitch blade_pitch pitch_angle"),
}
UNCLEAR_UNITS = {"power": ("kW", "W"), "thrust": ("kN", "N"), "rotor_speed": ("rpm", "rad/s")}
LARGEST_KILOWATTS = 1e5  # no turbine makes 100 MW


@attrs.frozen
class Table(wf.Reader):
    """Any table: a lidar's beams, a mast's records if it has a time, or a turbine's curves."""

    is_fallback = True

    def recognises(self, source: wf.Source) -> bool:
        head = source.head
        # A code page fails as UTF-8 just as binary data does, but has no control characters.
        is_binary = head.count("\ufffd") >= 500 and re.search(r"[\x01-\x08\x0e-\x19]", head)
        return head.count("\0") <= len(head) / 2 and not is_binary

    def read(self, source: wf.Source) -> Iterator["xr.Dataset"]:
        for piece in source.table_pieces():
            if self.is_fallback and beam_tables.holds_beams(piece):
                table = source.table()
                yield beam_tables.gathered(table, beam_tables.named(table, source), {})
                return
            if "time" in piece.coords:
                yield masts.channels(piece, source)
            elif self.is_fallback:
                yield _without_time(source.table(), source)
                return
            else:
                raise wf.InputError("it has no records with a time. It may be cut off.")


@attrs.frozen
class Toa5(Table):
    """A Campbell Scientific logger's ASCII table."""

    is_fallback = False

    def recognises(self, source: wf.Source) -> bool:
        return bool(re.match(r'(?i)\s*"?TOA5\b', source.head))


@attrs.frozen
class Windographer(Table):
    """A text export from Windographer."""

    is_fallback = False

    def recognises(self, source: wf.Source) -> bool:
        return bool(re.search(r"(?i)created .* by windographer", source.head[:1000]))

    def read(self, source: wf.Source) -> Iterator["xr.Dataset"]:
        stated = re.search(r"(?i)time stamps indicate the (end|middle)", source.head)
        for piece in super().read(source):
            yield piece.assign_attrs(timestamps=stated[1].lower() if stated else "start")


def _without_time(table: "xr.Dataset", source: wf.Source) -> "xr.Dataset":
    held = beam_tables.found_names(table, CURVE_COLUMNS)
    if "speed" in held and len(held) > 1:
        return turbine_curves(table, source)
    wf.warn(
        f"{source.file.name} has neither a time, as a mast's file, nor a speed with power or ct, "
        "as a turbine's. It is read as a plain table; `columns` can name what was missed."
    )
    return table


def turbine_curves(table: "xr.Dataset", source: wf.Source) -> "xr.Dataset":
    """From columns along one dimension."""
    columns = {}
    for name, (unit, aliases) in CURVE_COLUMNS.items():
        if name == "thrust" and "ct" in columns:
            continue
        found = source.column(table, aliases.split(), unit)
        if found is not None and not np.isnan(found.values).all():
            columns[name] = _with_settled_unit(name, found)
    if "speed" not in columns or len(columns) < 2:
        raise wf.InputError("its columns of speed, power or ct are empty. Export it again.")
    if any(values.shape != (columns["speed"].size,) for values in columns.values()):
        raise wf.InputError("its curves are not all lists along its speed. Export it again.")
    whole = np.isfinite(list(columns.values())).all(axis=0)
    if not whole.all():
        where = table["line"].values[~whole][:5] if "line" in table else np.flatnonzero(~whole)[:5]
        wf.warn(
            f"{source.file.name}: {np.sum(~whole)} row(s) have an empty value and were "
            f"left out. See line {', '.join(map(str, where))}."
        )
    speed = columns.pop("speed")[whole]
    data = turbines.curves(speed, {name: values[whole] for name, values in columns.items()})
    return data.assign_attrs(table.attrs, incomplete_rows=int(np.sum(~whole)))


def _with_settled_unit(name: str, column: "xr.Variable") -> wf.Array:
    header, values = column.attrs.get("long_name", name), column.values
    if "units" in column.attrs:
        return values
    if name == "rotor_speed" and header.strip().lower() == "rpm":
        return values * np.pi / 30
    choices = UNCLEAR_UNITS.get(name)
    if choices and not (name == "power" and np.nanmax(values) > LARGEST_KILOWATTS):
        raise wf.InputError(
            f"the column '{header}' has no unit, and could be in {' or '.join(choices)}. Put the "
            f"unit in its header, or set `units: {{{header}: {choices[0]}}}`."
        )
    return values
