"""A report's table in the terminal."""

from rich import box, table
from rich.console import Console
from rich.text import Text

from wakeframe.report.content import Table


def print_table(content: Table) -> None:
    # Text objects keep rich from reading users' brackets as markup.
    drawn = table.Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for index, name in enumerate(content.header):
        drawn.add_column(Text(name), justify="left" if index < content.text_columns else "right")
    for index, row in enumerate(content.rows):
        drawn.add_row(*map(Text, row), style="bold" if index in content.stressed else None)
    console = Console(width=1000)  # a narrow window may wrap the lines, but no digit is cut
    console.print(Text(content.title, style="bold"))
    console.print(drawn)
    if content.note:
        console.print(Text(content.note))
