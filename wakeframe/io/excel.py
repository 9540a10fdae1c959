"""A spreadsheet's cells as tab-separated text, so that the one table reader serves."""

from collections.abc import Sequence
from pathlib import Path

from wakeframe.errors import Ambiguous, InputError, suggest

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # .xlsx and .ods; .xls


def sheet_as_text(path: Path, sheet: str | None) -> str:
    """The named sheet, or the only one that holds a table of numbers."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
            names = [
                name for name in book.sheet_names if sheet is None or name.lower() == sheet.lower()
            ]
            sheets = {
                name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
                for name in names
            }
    except CalamineError as error:
        raise InputError(f"it is no readable spreadsheet ({error}). Save it again.") from None
    if not sheets:
        raise Ambiguous(f"it has no sheet {sheet!r}. {suggest(sheet, book.sheet_names, 'sheets')}")
    tables = [name for name, rows in sheets.items() if sum(map(_holds_numbers, rows)) > 1]
    if len(tables) > 1:
        raise Ambiguous(f"several sheets hold tables. Set `sheet` to one of: {', '.join(tables)}.")
    rows = sheets[tables[0]] if tables else max(sheets.values(), key=len)
    return "".join("\t".join(map(_text, row)) + "\n" for row in rows)


def _holds_numbers(row: Sequence[object]) -> bool:
    filled = [cell for cell in row if cell != ""]
    return (
        len(filled) > 1
        and any(isinstance(cell, int | float) for cell in filled)
        and (sum(isinstance(cell, str) for cell in filled) < len(filled) / 2)
    )


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.16e}"  # never mistaken for grouped thousands
    return " ".join(str(cell).replace('"', "").split())
