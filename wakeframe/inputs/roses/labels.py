"""The labels of sectors and of speed bins: numbers, ranges and points of the compass."""

import re
from collections.abc import Sequence

import numpy as np

from wakeframe.core.parameters import Array

CALM = re.compile(r"(?i)\W*(calm|calme|windstill)")
TOTAL = re.compile(r"(?i)\W*(all|total|sum|omni|overall|mean|average|gesamt)")

_SIXTEEN = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905
_TWELVE = [point for point in _SIXTEEN if len(point) != 2]
_NUMBER = r"(\d+(?:[.,]\d*)?(?:e[-+]?\d+)?|[.,]\d+)"
_WORDS = re.compile(r"m/s|km/h|°|º|deg\w*|kts?|knots|mph|sector|^w?[sdv]_?(?=\d)|[\s'\"]")
_RANGE = re.compile(rf"[\[(]?(-?){_NUMBER}(?:-|–|—|to|\.\.|;|<=?\w*<=?){_NUMBER}[\])]?")
_INTERVAL = re.compile(r"[\[(](-?)([\d.]+),([\d.]+)[\])]")  # as pandas writes a bin
_SINGLE = re.compile(rf"([<>≤≥]?)=?([-+]?){_NUMBER}(\+?)")


def edges_of(label: str) -> tuple[float, float]:
    """Both alike for one number, infinite at an open end, and NaN for anything else."""
    text = _WORDS.sub("", label.lower().replace("\u2212", "-"))
    if match := _INTERVAL.fullmatch(text) or _RANGE.fullmatch(text):
        return _number(match[1] + match[2]), _number(match[3])
    if not (match := _SINGLE.fullmatch(text)):
        return np.nan, np.nan
    value = _number(match[2] + match[3])
    if match[1] in ("<", "≤"):
        return 0.0, value
    return value, np.inf if match[1] or match[4] else value


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return np.nan


def speeds_of(labels: Sequence[str]) -> Array:
    """The middles. An open bin is as wide as the others."""
    low, high = np.array([edges_of(label) for label in labels]).reshape(-1, 2).T
    widths = (high - low)[np.isfinite(high)]
    usual = (np.median(widths) if len(widths) else 0) or 1
    return (low + np.where(np.isinf(high), low + usual, high)) / 2


def directions_of(labels: Sequence[str]) -> Array:
    """The middles in degrees, with NaN for a label that is no direction."""
    low, high = np.array([edges_of(label) for label in labels]).reshape(-1, 2).T
    high = np.where(np.isinf(high), np.nan, high)
    middles = np.where(low == high, low, (low + (high - low) % 360 / 2) % 360)
    return np.where(np.isnan(middles), compass(labels), middles)


def compass(labels: Sequence[str]) -> Array:
    """NNE is 22.5° among sixteen sectors, and 30° among twelve, which have no NE."""
    points = [re.sub(r"ORTH|OUTH|AST|EST|[\W_]", "", label.upper()) for label in labels]
    # O is east in German and Dutch, and west in the Romance languages.
    is_romance = any(point in ("E", "NE", "NNE", "SE") for point in points)
    letters = str.maketrans("OØÖZV", ("W" if is_romance else "E") + "EESW")
    points = [point.translate(letters) for point in points]
    named = set(points) & set(_SIXTEEN)
    rose = _TWELVE if len(named) > 6 and named <= set(_TWELVE) else _SIXTEEN
    return np.array([360 / len(rose) * rose.index(p) if p in rose else np.nan for p in points])
