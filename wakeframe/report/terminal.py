"""A report's table in the terminal."""

import textwrap

from rich import box, table
from rich.console import Console
from rich.text import Text

from wakeframe.core.content import Table
from wakeframe.report.words import one_line

GAP = 2  # characters between columns


def print_table(content: Table) -> None:
    window = Console()
    rows = [list(map(one_line, row)) for row in content.rows]
    header = list(map(one_line, content.header))
    if window.is_terminal:
        header = _folded(header, rows, window.width)
    # Text objects keep rich from reading users' brackets as markup.
    drawn = table.Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, name in enumerate(header):
        drawn.add_column(Text(name), justify="left" if content.is_text(index) else "right")
    for index, row in enumerate(rows):
        drawn.add_row(*map(Text, row), style="bold" if index in content.stressed else None)
    window.print(Text(one_line(content.title), style="bold"), end="\n\n")
    Console(width=10_000).print(drawn)  # a narrow window may wrap the lines, but no digit is cut
    if content.note:
        window.print(Text(one_line(content.note)))
    window.print()


def _folded(header: list[str], rows: list[list[str]], width: int) -> list[str]:
    """Headings on as many lines as it takes for the table to fit."""
    cells = [max((len(row[index]) for row in rows), default=0) for index in range(len(header))]
    for limit in range(max(map(len, header)) + 1, 0, -1):
        lines = [
            textwrap.wrap(name, max(limit, own), break_long_words=False, break_on_hyphens=False)
            for name, own in zip(header, cells, strict=True)
        ]
        widths = [max([own, *map(len, name)]) for name, own in zip(lines, cells, strict=True)]
        if sum(widths) + GAP * (len(widths) - 1) <= width:
            break
    return ["\n".join(name) for name in lines]
