"""Time zones: how files state them, and local times in UTC."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from wakeframe.core.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

NAT = np.datetime64("NaT", "ns")
UNSTATED = "as they are written; no zone is stated"
_HOURS_EAST = {"CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3, "EST": -5, "EDT": -4}
_HOURS_EAST |= {"MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_OFFSET = r"[-+]? ?\d\d?(?:[.,]\d+|:?[0-5]\d)?"
_ZONE = re.compile(
    r"(?<![A-Za-z])(?:(?i:UTC|GMT)(?: *(?=[-+])(?P<offset>" + _OFFSET + "))?"
    rf"|(?P<short>{'|'.join(_HOURS_EAST)})"
    r"|(?P<name>(?:Africa|America|Asia|Atlantic|Australia|Europe|Pacific|US)(?:/[A-Za-z_-]+)+)"
    r")(?(offset)|(?![A-Za-z]))"
)
# A site's own zone is not that of its data.
_LABEL = re.compile(
    r"(?i)(?<!site[ _])(?<!local[ _])time[ _]?zone|utc[ _]offset|offset from utc"
    r"|\b(?:times|time ?stamps?)(?: are| is)?(?: given)? in\b"
)


def zone_in(text: str) -> str:
    """The zone that a header names, as in 'Time (UTC+2)'; empty if there is none."""
    if not (found := _ZONE.search(text.replace("\u2212", "-").replace("\xa0", " "))):
        return ""
    return found["name"] or found["offset"] or str(_HOURS_EAST.get(found["short"], 0))


def zone_of_title(lines: Sequence[str]) -> str:
    """From a line like 'Time Zone: UTC-05:00' or 'Data Timezone,-7'; empty if there is none."""
    lines = [line.replace("\xa0", " ") for line in lines]
    for line, below in zip(lines, [*lines[1:], ""], strict=False):
        if label := _LABEL.search(line):
            value = re.split(r'[\t;"]|,(?!(?:5|75)\b)', line[label.end() :].lstrip(' \t:=;,"'))[
                0
            ].strip()
            cells, position = (
                re.split("[\t;,]", below),
                len(re.findall("[\t;,]", line[: label.end()])),
            )
            under = cells[position].strip(' "') if 0 < position < len(cells) else ""
            hours = (v for v in (value, under) if re.fullmatch(_OFFSET, v) and abs(_east(v)) <= 14)
            if zone := zone_in(value) or next(hours, ""):
                return zone
    return ""


def stated_zone(data: "xr.Dataset") -> str:
    """In a few words, if a file's times have been brought to UTC by its own word."""
    time = data.variables.get("time")
    return str(({} if time is None else time.attrs).get("zone") or data.attrs.get("zone", ""))


def spelled(zone: str) -> str:
    """As in UTC+02:00."""
    if np.isnan(east := _east(zone)):
        return zone
    hours, minutes = divmod(round(abs(east) * 60), 60)
    return "UTC" + f"{'+' if east > 0 else '-'}{hours:02}:{minutes:02}" * (east != 0)


def in_words(zone: str, place: str) -> str:
    """The attribute `zone` of times that were brought from this one."""
    return f"UTC, from {spelled(zone)}".removesuffix(", from UTC") + f", as the {place} states"


def in_utc(stamps: np.ndarray, zone: str, after: np.datetime64 = NAT) -> np.ndarray:
    """From a zone's name, or hours east. `after` is the record's last time so far, in UTC.

    The stamps' order settles the hour that comes twice. NaT where it cannot, and in the hour that
    the clocks skip.
    """
    local = stamps.astype("datetime64[ns]")
    if abs(east := _east(zone)) > 14:
        raise InputError("give hours from -14 to 14, or a zone's name.", "time_zone")
    if not np.isnan(east):
        return local - np.timedelta64(round(3600 * east), "s")
    if np.sum(local[1:] < local[:-1]) > len(local) / 2:  # the newest row comes first
        return in_utc(local[::-1], zone)[::-1]
    one, other = (_localised(local, zone, is_summer) for is_summer in (True, False))
    early, late = np.minimum(one, other), np.maximum(one, other)
    twice = np.flatnonzero(early < late)
    nights = local[twice].astype("datetime64[M]")
    for rows in (twice[nights == night] for night in np.unique(nights)):
        is_late = _second_pass(local[rows])
        if is_late is None and rows[0] == 0 and not np.isnat(after):
            is_late = np.full(len(rows), early[0] <= after)
        elif is_late is None and len(rows) < len(local):
            is_late = np.full(len(rows), rows[0] == 0)  # it starts there and runs on
        early[rows] = NAT if is_late is None else np.where(is_late, late[rows], early[rows])
    return early


def _second_pass(local: np.ndarray) -> np.ndarray | None:
    """Which stamps of the repeated hour belong to its second pass; None if it is passed once."""
    import pandas as pd

    steps = np.diff(local, prepend=local[0]) / np.timedelta64(1, "s")
    if (steps < 0).any():
        return np.cumsum(steps < 0) % 2 == 1
    repeats = pd.Series(local).groupby(local).cumcount().to_numpy()
    is_sorted_twice = repeats.max() in (1, 3) and not ((steps > 0) & (steps < 30)).any()
    return repeats % 2 == 1 if is_sorted_twice else None


def _east(zone: str) -> float:
    """In hours; NaN for a name."""
    text = (
        zone.upper().replace(" ", "").replace(",", ".").removeprefix("UTC").removeprefix("GMT")
        or "0"
    )
    hours, _, minutes = re.sub(r"^([-+]?\d\d)(\d\d)$", r"\1:\2", text).partition(":")
    try:
        return float(hours) + float(np.copysign(float(minutes or 0) / 60, float(hours)))
    except ValueError:
        return np.nan


def _localised(local: np.ndarray, zone: str, is_summer: bool) -> np.ndarray:
    import pandas as pd

    try:
        zoned = pd.DatetimeIndex(local).tz_localize(zone, np.full(len(local), is_summer), "NaT")
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"the zone {zone!r} is not known. Give one like Europe/Berlin, or the hours east of "
            "UTC.",
            "time_zone",
        ) from None
    return zoned.tz_convert(None).to_numpy("datetime64[ns]")
