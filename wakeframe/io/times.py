"""Dates and times in any common spelling, as UTC where a zone is given."""

import re
from datetime import date
from functools import lru_cache
from typing import Literal, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from wakeframe.core.errors import Ambiguous

DateOrder = Literal["dmy", "mdy", "ymd"]
Times: TypeAlias = NDArray[np.datetime64]

NAT = np.datetime64("NaT", "ns")
DAY = np.timedelta64(1, "D")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_DATE = (
    r"\d{1,4}(?P<mark>[-/.])\d{1,2}(?P=mark)\d{1,4}|\d{8}(?=[ t_]\d)"
    rf"|\d{{1,4}}\.?[-/ ]?{_MONTH}[-/ ,]*\d{{2,4}}|{_MONTH}[- ]\d{{1,2}}[-, ]+\d{{4}}"
)
_SHAPE = bytes.maketrans(b"012345678", b"999999999")
_PLAIN_ISO = re.compile(rb"9999-99-99[ T]99:99(:99(\.9{1,9})?)?")
_STAMP = re.compile(
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(?P<date>{_DATE})?[ t_,]*"
    r"(?:(?P<h>\d{1,2})(?(date)[:.]?|:)(?P<m>\d\d)(?:(?(date)[:.]?|:)(?P<s>\d\d(?:[.,]\d+)?))?"
    r" *(?P<half>[ap]m)? *(?:z|utc|gmt)?(?:(?P<zh>[-+]\d\d?):?(?P<zm>\d\d)?)?)?"
)


def split(text: str) -> tuple[str, float] | None:
    """The date's text, which may be empty, and the seconds after its midnight in UTC."""
    match = _STAMP.fullmatch(text.replace("\xa0", " ").replace("\u202f", " "))
    if not match or not (match["date"] or match["h"]):
        return None
    hour, minute = int(match["h"] or 0), int(match["m"] or 0)
    second = float((match["s"] or "0").replace(",", "."))
    if hour > 24 or minute > 59 or second >= 61:
        return match["date"] or "", np.nan
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "pm")
    zone = match["zh"] or "+0"
    offset = 3600 * int(zone) + 60 * int(zone[0] + (match["zm"] or "0"))
    return match["date"] or "", 3600 * hour + 60 * minute + second - offset


def has_zone(stamp: str) -> bool:
    return bool(re.search(r"(?i)\d[:T]\d[\d:.,]* *([ap]m *)?(z|utc|gmt|[-+]\d)", stamp))


def plain_iso(stamps: NDArray[np.object_]) -> Times | None:
    """The fast way for what loggers write; None unless every stamp is sound and has no zone."""
    try:
        # NumPy takes whatever follows the seconds for a zone, and warns, so each stamp is checked.
        shapes = "\n".join(stamps.tolist()).encode().translate(_SHAPE).split(b"\n")
        if len(shapes) != len(stamps) or not all(map(_PLAIN_ISO.fullmatch, set(shapes))):
            return None
        times = stamps.astype("datetime64[us]")
    except (ValueError, TypeError):
        return None
    sound = (times > np.datetime64("1700")) & (times < np.datetime64("2250"))
    return times.astype("datetime64[ns]") if sound.all() else None


@attrs.define
class TimeParser:
    """Parses a file's time column block by block, remembering what the first one showed."""

    order: DateOrder | None = None
    dated: bool = True
    _last: np.datetime64 = NAT

    def __call__(self, stamps: list[str]) -> Times:
        """NaT where a stamp is unreadable. Times of day fall on 1970-01-01 and the days after."""
        if not self.dated:
            return self._over_midnight(_parse(stamps, "ymd", dated=False))
        if self.order:
            return _parse(stamps, self.order)
        found = (split(stamp.strip().lower()) for stamp in (*stamps[:20], *stamps[-1:]))
        orders = dict.fromkeys(order for one in found if one for order in _orders(one[0]))
        if not orders:
            return _parse(stamps, "ymd")
        return self._settle({order: _parse(stamps, order) for order in orders}, stamps)

    def _settle(self, readings: dict[DateOrder, Times], stamps: list[str]) -> Times:
        unreadable = {order: np.isnat(times).sum() for order, times in readings.items()}
        fitting = [order for order in readings if unreadable[order] == min(unreadable.values())]
        first = readings[fitting[0]]
        if all(np.array_equal(first, readings[order], equal_nan=True) for order in fitting):
            self.order = fitting[0] if len(fitting) == 1 < len(readings) else None
            return first
        # Records that run on through midnight show which number is the day.
        running_on = [order for order in fitting if _crosses_midnight(readings[order])]
        if len(running_on) != 1:
            differs = (readings[fitting[1]] != first) & ~np.isnat(first)
            raise Ambiguous(
                f"'{stamps[differs.argmax()].strip()[:60]}' does not show which number is the day. "
                f"Set `date_order` to {' or '.join(fitting)}."
            )
        self.order = running_on[0]
        return readings[self.order]

    def _over_midnight(self, times: Times) -> Times:
        known = ~np.isnat(times)
        if known.any():
            start = times[known][0] if np.isnat(self._last) else self._last
            days_back = -np.rint(np.diff(times[known], prepend=start) / DAY).astype(int)
            times[known] += days_back.cumsum() * DAY
            self._last = times[known][-1]
        return times


def _orders(text: str) -> list[DateOrder]:
    """The orders that a date's spelling leaves open."""
    match = re.fullmatch(r"\d\d?([-/.])\d\d?[-/.](\d+)", text)
    if not match:
        return []
    if match[1] == ".":  # points are not written month first
        return ["dmy"]
    return ["dmy", "mdy"] if len(match[2]) == 4 else ["dmy", "mdy", "ymd"]


def _crosses_midnight(times: Times) -> bool:
    known = times[~np.isnat(times)]
    new_day = np.diff(known.astype("datetime64[D]")).astype(bool)
    return bool((np.abs(np.diff(known))[new_day] < DAY).any())


@lru_cache(4096)
def _iso_date(text: str, order: DateOrder) -> str:
    """Empty if it is no date."""
    fields = re.findall(r"\d+|[a-z]+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text))
    if len(fields) != 3:
        return ""
    if len(fields[0]) == 4 and fields[0].isdigit():
        order = "ymd"
    elif not fields[0].isdigit():
        order = "mdy"
    elif not fields[1].isdigit() or (order == "ymd" and len(fields[2]) == 4):
        order = "dmy"
    named = dict(zip(order, fields, strict=True))
    try:
        month = int(named["m"]) if named["m"].isdigit() else _MONTHS.index(named["m"][:3]) + 1
        year = int(named["y"])
        year += 0 if len(named["y"]) > 2 else 2000 if year < 70 else 1900
        return date(year, month, int(named["d"])).isoformat() if 1700 < year < 2250 else ""
    except (ValueError, OverflowError):
        return ""


def _parse(stamps: list[str], order: DateOrder, dated: bool = True) -> Times:
    """Most stamps become ISO by swapping their date, and go through pandas; the rest one by one."""
    import pandas as pd

    if not dated:
        iso = [f"1970-01-01 {stamp}" if stamp else "" for stamp in stamps]
    elif re.match(r"\d{4}-\d\d-\d\d", stamps[0] if stamps else ""):
        iso = stamps
    else:
        parts = (stamp.partition(" ") for stamp in stamps)
        iso = [f"{_iso_date(day, order) or '?'} {clock}" for day, _, clock in parts]
    parsed = pd.to_datetime(
        np.array(iso, dtype=object), format="ISO8601", utc=True, errors="coerce", cache=False
    ).tz_localize(None)
    parsed = parsed.where((parsed > "1700-01-01") & (parsed < "2250-01-01"))
    times = parsed.to_numpy(dtype="datetime64[ns]", copy=True)
    for index in np.flatnonzero(np.isnat(times)):
        found = split(stamps[index].strip().lower())
        if found and np.isfinite(found[1]):
            day = _iso_date(found[0], order) if dated else "1970-01-01"
            times[index] = np.datetime64(day) + np.timedelta64(round(found[1] * 1e6), "us")
        elif dated and re.fullmatch(r"[2-5]\d{4}(\.\d+)?", stamps[index].strip()):
            # A spreadsheet turns those stamps that it understands into its count of days.
            milliseconds = round(float(stamps[index]) * 86400e3)
            times[index] = np.datetime64("1899-12-30") + np.timedelta64(milliseconds, "ms")
    return times
