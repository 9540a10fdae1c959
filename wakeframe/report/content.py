"""What a study's report is made of."""

import math
from collections.abc import Callable, Iterable
from itertools import takewhile

import attrs
import pandas as pd
import xarray as xr


@attrs.frozen
class Table:
    title: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 1  # those after them hold numbers, unless they start with letters
    stressed: frozenset[int] = frozenset()  # rows
    note: str = ""

    def is_text(self, column: int) -> bool:
        return column < self.text_columns or any(row[column][:1].isalpha() for row in self.rows)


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
    title: str,
    index: str,
    data: pd.DataFrame,
    columns: dict[str, tuple[str, str]],
    most: int = 60,
    note: str = "",
) -> Table:
    """The first rows of those columns that hold anything.

    columns: the heading and the format of each. Text has an empty format.
    """
    shown = {k: v for k, v in columns.items() if k in data and (data[k].dropna() != "").any()}
    first = data.head(most)
    cells = [
        [
            number(value, form) if form else "" if pd.isna(value) else str(value)
            for value in first[k]
        ]
        for k, (_, form) in shown.items()
    ]
    return Table(
        title,
        [index, *(heading for heading, _ in shown.values())],
        [list(row) for row in zip(map(str, first.index), *cells, strict=True)],
        1 + len(list(takewhile(lambda column: not column[1], shown.values()))),
        note=(note + f" The first {most} of {len(data)} rows." * (len(data) > most)).strip(),
    )
