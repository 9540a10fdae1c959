"""What a study's report is made of."""

import attrs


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
