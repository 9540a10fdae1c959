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
    return "" if math.isnan(value) else format(float(value), "z" + form)


def table_of(
    title: str, index: str, data: pd.DataFrame, columns: dict[str, tuple[str, str]], most: int = 60
) -> Table:
    """The first rows of those columns that hold anything; `columns` gives heading and format."""
    shown = {k: v for k, v in columns.items() if k in data and (data[k].dropna() != "").any()}
    rows = [
        [str(label), *(number(row[k], form) if form else row[k] for k, (_, form) in shown.items())]
        for label, row in data.head(most).iterrows()
    ]
    note = f"The first {most} of {len(data)} rows." * (len(data) > most)
    return Table(title, [index, *(heading for heading, _ in shown.values())], rows, note=note)
