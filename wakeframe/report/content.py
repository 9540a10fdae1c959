"""What a study's report is made of."""

import math
from collections.abc import Callable, Iterable

import attrs
import pandas as pd
import xarray as xr


@attrs.frozen
class Table:
    title: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 1  # those after them hold numbers
    stressed: frozenset[int] = frozenset()  # rows
    note: str = ""


@attrs.frozen
class Picture:
    caption: str
    uri: str


@attrs.frozen
class Chapter:
    title: str
    text: str
    items: list[Table | Picture]


@attrs.frozen
class Report:
    """How one study presents its results."""

    summary: Callable[[xr.Dataset], pd.DataFrame]  # summary.csv
    headline: Callable[[xr.Dataset], list[Table]]  # for the terminal
    chapters: Callable[[xr.Dataset], Iterable[Chapter]]


def number(value: float, form: str = ".3f") -> str:
    """A table's cell; empty for NaN."""
    return "" if math.isnan(value) else format(float(value), form)
