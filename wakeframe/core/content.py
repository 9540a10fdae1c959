"""What a study's report is made of."""

from collections.abc import Callable, Iterable, Mapping
from itertools import takewhile
from operator import not_
from typing import TYPE_CHECKING, Any

import attrs

from wakeframe.core.errors import InputError, suggest

if TYPE_CHECKING:
    import pandas as pd


@attrs.frozen
class Table:
    """A table of a report, with its cells as text. `Table.from_frame` makes one from a DataFrame.

    title: stands above it.
    header: the heading of each column.
    rows: for each row, the text of its cells.
    text_columns: how many columns, from the left, hold text. The others are aligned as numbers,
        unless a cell of theirs starts with a letter.
    stressed: the indices of the rows to set in bold.
    note: stands below it.
    """

    title: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 1
    stressed: frozenset[int] = frozenset()
    note: str = ""

    @classmethod
    def from_frame(
        cls,
        title: str,
        frame: "pd.DataFrame",
        formats: str | Mapping[Any, str] = ".4g",
        note: str = "",
    ) -> "Table":
        """A table of all the rows and columns of a DataFrame. Missing values are left empty.

        frame: its index comes first, unless that merely numbers the rows.
        formats: a format such as ".2f" for all floats, or one for each column that needs it.
        note: stands below the table.
        """
        own, usual = ({}, formats) if isinstance(formats, str) else (formats, ".4g")
        by_kind = {"f": usual, "i": "d", "u": "d"}
        for name in own.keys() - set(frame):
            raise InputError(f"there is no column {name!r}. {suggest(name, map(str, frame))}")
        is_numbered = not any(frame.index.names) and list(frame.index) == list(range(len(frame)))
        labels = [] if is_numbered else list(frame.index.names)
        columns = [frame.index.get_level_values(level) for level in range(len(labels))]
        columns += [column for _, column in frame.items()]
        forms = [""] * len(labels)
        forms += [own.get(k, by_kind.get(one.kind, "")) for k, one in frame.dtypes.items()]
        header = [str(name or "") for name in labels] + list(map(str, frame))
        rows = [list(row) for row in zip(*map(_cells, columns, forms), strict=True)]
        return cls(title, header, rows, len(list(takewhile(not_, forms))), note=note)

    def is_text(self, column: int) -> bool:
        """Whether a column is aligned to the left."""
        return column < self.text_columns or any(row[column][:1].isalpha() for row in self.rows)


def _cells(column: Any, form: str) -> list[str]:
    form = "z" * (form.startswith(".") and column.dtype.kind == "f") + form  # never -0.00
    values = zip(column.tolist(), column.isna().tolist(), strict=True)
    return ["" if is_gap else format(value, form) for value, is_gap in values]


@attrs.frozen
class Picture:
    """A figure of a report, which is drawn only when it is needed.

        wf.Picture("power", "The power curve.", lambda ax: ax.plot(speed, power))

    name: what `wf.figures` and `wf.plot` call it. If a report repeats a name, the later figures
        are called "power_2", "power_3" and so on.
    caption: stands below it.
    draw: draws on the matplotlib Axes that it is given, which may be a user's own. It may be called
        more than once. Add a legend with `ax.legend()` and a colour bar with
        `ax.figure.colorbar(image, ax=ax)`, and leave the rest of the figure alone. A dollar sign
        stays a dollar sign, unless a label is set with `parse_math=True`.
    panels: the numbers of rows and columns. With several panels, `draw` is given an array of Axes
        in the shape that `plt.subplots(*panels)` returns.
    """

    name: str
    caption: str
    draw: Callable[[Any], object] = attrs.field(validator=attrs.validators.is_callable())
    panels: tuple[int, int] = (1, 1)


def _present(items: Iterable[Table | Picture | None]) -> list[Table | Picture]:
    return [item for item in items if item is not None]


@attrs.frozen
class Chapter:
    """A part of a report. One with neither text nor items is left out.

    title: its heading.
    text: a paragraph of plain text under the heading.
    items: its tables and pictures, in order. None is skipped, so `picture if wanted else None`
        leaves one out.
    """

    title: str
    text: str = ""
    items: list[Table | Picture] = attrs.field(default=(), converter=_present)
