"""What a table's cell holds, and the numbers in a column."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal

import numpy as np

from wakeframe.core.errors import Ambiguous
from wakeframe.core.parameters import Array
from wakeframe.io import times
from wakeframe.io.units import unit_of

Kind = Literal["missing", "number", "date", "clock", "text"]

MISSING = {
    *("", "-", "--", "---", "–", "—", ".", "?", "*", "nan", "-nan", "na", "n/a", "n.a.", "n/d"),
    *("null", "none", "nil", "missing", "nodata", "no data"),
    *("inf", "-inf", "+inf", "infinity", "-infinity"),
    *("#n/a", "#na", "#nv", "#value!", "#div/0!", "#num!", "#ref!", "#name?", "#null!"),
}
SENTINELS = (99.9, 99.99, 999, 999.9, 999.99, 6999, 7999, 9999, 9999.9, 9999.99, 99999, 999999)
LONGEST_VALUE = 100  # characters of a number or a time

_SHAPE = str.maketrans("012345678", "999999999")
_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,' ]\d{3})*[.,]?\d*|[.,]\d+)(?:[ed][-+]?\d+)?")
_WITH_UNIT = re.compile(r"(.*\d)(?: +([a-z°%][a-z°/]*)|([%°]c?|m/s|[km]w))")
# Like 55°30'36"N, N 55.51 or 55 30 36 N. It marks a row as data, though only a layout reads it.
_ANGLE = re.compile(
    r"[-nsew]? ?9[9.,]* ?[°o][9.,'\u2032\u201d\" ]*[nsew]?"
    r"|[nsew] ?9+[.,: d-]9[9.,:ms -]*|9+[.,: d-]9[9.,:ms -]*[nsew]|-?9+:99:9[9.,]*"
)
_ACCOUNTING = re.compile(r"\((\d[\d.,]*)\)|(\d[\d.,]*)-")  # (1.2) and 1.2- are negative
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+") for mark in ".,"}


def _normal(cell: str) -> str:
    if len(cell := cell.strip()) > LONGEST_VALUE:
        return "text"  # the patterns below would take minutes over it
    text = unicodedata.normalize("NFKC", cell).strip().lower().replace("\u2212", "-")
    text = text.replace("\u2019", "'").lstrip("'")
    negative = _ACCOUNTING.fullmatch(text)
    return f"-{negative[1] or negative[2]}" if negative else text


def _number_and_unit(text: str) -> tuple[str, str]:
    """The parts of '744 kW'; both are empty unless the text is a number."""
    if _NUMBER.fullmatch(text):
        return text, ""
    match = _WITH_UNIT.fullmatch(text)
    if match and _NUMBER.fullmatch(match[1]) and unit_of(unit := match[2] or match[3]):
        return match[1], unit
    return "", ""


def unit_in(cell: str) -> str:
    return _number_and_unit(_normal(cell))[1]


def kind_of(cell: str) -> Kind:
    return _kind_of_shape(cell.translate(_SHAPE))  # a column has many numbers but few shapes


@lru_cache(4096)
def _kind_of_shape(shape: str) -> Kind:
    text = _normal(shape)
    if text in MISSING or text == "#div/9!":
        return "missing"
    if parts := times.split(text):
        return "date" if parts[0] else "clock"
    return "number" if _number_and_unit(text)[0] or _ANGLE.fullmatch(text) else "text"


def decimal_mark(numbers: Iterable[str], separator: str) -> str:
    """Point or comma, from cells like 0,818 that cannot be grouped thousands."""
    sure, unsure = {".": 0, ",": 0}, {".": "", ",": ""}
    for cell in (_number_and_unit(_normal(number))[0] for number in numbers):
        mark = max(".,", key=cell.rfind)
        if mark not in cell:
            continue
        if _GROUPED[mark].fullmatch(cell):
            unsure[mark] = cell
        else:
            sure[mark] += 1
    if any(sure.values()):
        mark, other = sorted(sure, key=lambda key: -sure[key])
        doubtful = unsure[other] if sure[other] else ""
    else:
        mark = "," if unsure[","] else "."
        doubtful = "" if separator == ";" and not unsure["."] else unsure[","]
    if doubtful:
        raise Ambiguous(
            f"'{doubtful}' may hold a decimal or a thousands mark. Set `decimal` to '.' or ','."
        )
    return mark


def number_in(cell: str, decimal: str, unit: str = "") -> float | None:
    """A cell's value in its column's unit; NaN if marked as missing, and None if unreadable."""
    text = _normal(cell)
    if text in MISSING:
        return np.nan
    text, own_unit = _number_and_unit(text)
    if not text:
        return None
    other = "," if decimal == "." else "."
    whole, mark, rest = text.replace(" ", "").replace("'", "").partition(decimal)
    if _GROUPED[other].fullmatch(whole):
        whole = whole.replace(other, "")
    try:
        value = float((whole + mark + rest).replace(",", ".").replace("d", "e"))
    except ValueError:
        return None
    own, wanted = unit_of(own_unit), unit_of(unit)
    if own is None or own == wanted:
        return value
    if wanted is None or own.si != wanted.si:
        return None
    return (value * own.factor + own.offset - wanted.offset) / wanted.factor


def sentinels_in(values: Array) -> list[float]:
    """Loggers' marks like -9999. One counts only if no real value comes near it."""
    magnitude = np.abs(values)
    if not (magnitude >= 99).any():
        return []
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    marks = [m for m in (-99.0, *SENTINELS[2:], *(-m for m in SENTINELS)) if low <= m <= high]
    present = [mark for mark in marks if (values == mark).any()]
    real = values[~np.isin(values, present)] if present else values
    return [mark for mark in present if not (np.abs(real - mark) < abs(mark) / 2).any()]
