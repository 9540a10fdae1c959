"""The user's word on what a file's content leaves open."""

from typing import Any, Literal

import attrs

from wakeframe.io.times import DateOrder


@attrs.frozen(kw_only=True)
class TableOptions:
    format: Any = None
    """The reader. By default the content decides."""
    columns: dict[str, str] = attrs.Factory(dict)
    """Our name, and the file's header or position."""
    units: dict[str, str] = attrs.Factory(dict)
    """A column, and its unit."""
    date_order: DateOrder | None = None
    """Of day, month and year, where the file leaves it open."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark."""
    missing: tuple[str, ...] = ()
    """Further marks for a missing value."""
    encoding: str | None = None
    """Of the text, as in cp1250."""
    sheet: str | None = None
    """Of a spreadsheet."""
    select: str | None = None
    """One of several things in the file, such as a turbine or a bin."""
    ignore: tuple[str, ...] = ()
    """Columns or fields to leave out without a warning. Each may hold * and ?."""

    def may_hold_marks(self, column: str) -> bool:
        """Whether a number like -999 in this column can be a logger's mark."""
        return True
