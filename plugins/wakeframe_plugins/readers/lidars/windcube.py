"""WindCube profilers: ten-minute statistics (.sta) and single beams (.rtd)."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

import wakeframe as wf
from wakeframe_plugins.readers import masts
from wakeframe_plugins.readers.lidars import beam_tables, profiles, scans
from wakeframe_plugins.readers.lidars.headers import (
    HEADER_CHARACTERS,
    Header,
    day_first_table,
    in_utc,
)

if TYPE_CHECKING:
    import xarray as xr

USUAL_CONE_ANGLE = 28.0  # degrees from the vertical
_ALIASES = {  # our name: what the firmware versions call it
    "speed": "wind_speed vhm vh",
    "speed_std": "wind_speed_dispersion dvh",
    "speed_min": "wind_speed_min vhmin",
    "speed_max": "wind_speed_max vhmax",
    "direction": "wind_direction azim azi dir",
    "vertical_speed": "z_wind wm w",
    "vertical_speed_std": "z_wind_dispersion dw",
    "instrument_x_speed": "x_wind um u",
    "instrument_x_speed_std": "du",
    "instrument_y_speed": "y_wind vm v",
    "instrument_y_speed_std": "dv",
    "cnr": "cnrm",
    "cnr_std": "dcnr",
    "cnr_min": "cnrmin",
    "cnr_max": "cnrmax",
    "spectral_broadening": "dopp_spect_broad",
    "spectral_broadening_std": "dspectral_broadening",
    "availability": "data_availability avail",
    "radial_speed": "radial_wind_speed rws vr",
    "spectral_width": "radial_wind_speed_dispersion rwsd",
}
NAMES = {alias: name for name, aliases in _ALIASES.items() for alias in aliases.split()}
TOWARDS_THE_LIDAR = ("radial_speed", "vertical_speed")  # a WindCube's z points down
_MARKS = (
    r"header ?(?:size|length) *=",
    r"id system *=",
    r"altitudes[^=\n]{0,12}=",
    r"\dm (?:radial )?wind speed dispersion",
    r"\dm cnr \(db\)",
)
_WITH_HEIGHT = re.compile(r"(\d+(?:p\d+)?)_?m_(.+)")
_WITH_INDEX = re.compile(r"(\D+?)(?:_copy|_)?(\d+)")


@attrs.frozen(kw_only=True)
class Windcube(wf.Reader):
    """A WindCube profiler's .sta file, as a mast, or its .rtd file, as rays."""

    cone_angle: float | None = None
    """Degrees from the vertical, in place of the header's."""

    def recognises(self, source: wf.Source) -> bool:
        head = source.head[:HEADER_CHARACTERS].lower()
        return sum(bool(re.search(mark, head)) for mark in _MARKS) > 1

    def read(self, source: wf.Source) -> Iterator["xr.Dataset"]:
        header = Header.of(source.head)
        table = in_utc(day_first_table(source, ("position",)), header.text("timezone"))
        levels, others = _by_height(table, header)
        attributes = {
            "instrument": "WindCube",
            "serial_number": header.text("idsystem"),
            "direction_offset": header.number("directionoffset"),
        }
        if any(what == "radial_speed" for what, _ in levels):
            yield self._rays(table, levels, others, header, attributes)
        else:
            start = re.search(r"(?i)\((?:start|beginning) of interval", source.head)
            attributes["timestamps"] = "start" if start else "end"
            yield profiles.mast(table, levels, others, attributes, source)

    def _rays(
        self,
        table: "xr.Dataset",
        levels: profiles.Levels,
        others: dict[str, "xr.Variable"],
        header: Header,
        attributes: dict[str, Any],
    ) -> "xr.Dataset":
        import pandas as pd
        import xarray as xr

        if "position" not in others:
            raise wf.InputError("its beams have no position. Name it: `columns: {position: 2}`.")
        cone = self.cone_angle or header.number("scanangle") or USUAL_CONE_ANGLE
        if not 0 < cone < 90:
            raise wf.InputError(f"a cone of {cone:g}° is impossible. Set `cone_angle` in `format`.")
        position = pd.Series(others.pop("position").values).str.upper().str.replace(",", ".")
        vertical = position.str.startswith("V").to_numpy(bool)
        azimuth = np.where(vertical, 0, pd.to_numeric(position, errors="coerce"))
        elevation = np.where(vertical, 90.0, 90 - cone)
        heights = sorted({height for what, height in levels if what == "radial_speed"})
        above = np.array(heights) - (header.number("installationoffsetagl") or 0)

        on_mast = {
            k: v for k, v in levels.items() if k[0] in profiles.QUANTITIES or k[1] not in heights
        }
        variables: dict[str, Any] = {"azimuth": azimuth, "elevation": elevation}
        variables["distance"] = above / np.sin(np.radians(elevation))[:, None]
        absent = np.full(len(azimuth), np.nan)
        for (what, height), column in levels.items():
            name = "snr" if what == "cnr" else what
            if (what, height) not in on_mast and name not in variables:
                values = np.column_stack([levels.get((what, h), absent) for h in heights])
                own = column.attrs | {"long_name": what.replace("_", " ")}
                variables[name] = xr.Variable(scans.DIMS[:2], values, own)
        variables |= profiles.channels(on_mast) | others
        pointed = np.isfinite(azimuth)
        return scans.dataset(
            table["time"].values[pointed],
            np.array(heights),
            {name: values[pointed] for name, values in variables.items()},
            beam_tables.with_lost_rows(table, ~pointed) | attributes | {"scan_type": "dbs"},
        )


def _by_height(
    table: "xr.Dataset", header: Header
) -> tuple[profiles.Levels, dict[str, "xr.Variable"]]:
    """New firmware puts the height in a column's name; old firmware counts the header's."""
    listed = header.text("altitudes", "altitudesagl")
    altitudes = [float(text) for text in re.findall(r"\d+(?:\.\d+)?", listed)]
    levels: profiles.Levels = {}
    others = {}
    for name, column in masts.columns_of(table).items():
        numbered = _WITH_INDEX.fullmatch(f"{name}1" if f"{name}_copy2" in table else name)
        if column.dtype.kind != "f":
            others[name] = column
            continue
        if found := _WITH_HEIGHT.fullmatch(name):
            own, height = found[2], float(found[1].replace("p", "."))
        elif numbered and (numbered[1] in NAMES or numbered[1] in _ALIASES):
            if not 1 <= int(numbered[2]) <= len(altitudes):
                if np.isnan(column.values).all():
                    continue
                raise wf.InputError(
                    f"its header gives no height for the column '{column.attrs['long_name']}'. "
                    "List them all in a line like 'Altitudes(m)= 40 60 80'."
                )
            own, height = numbered[1], altitudes[int(numbered[2]) - 1]
        else:
            others[name] = column
            continue
        what = NAMES.get(own, own)
        if what in TOWARDS_THE_LIDAR:
            column = column.copy(data=-column.values)
            column.attrs["long_name"] += ", with its sign turned"
        elif what == "availability" and "units" not in column.attrs:
            column = column.copy(data=column.values / 100)
            column.attrs["units"] = "1"
        levels[what, height] = column
    return levels, others
