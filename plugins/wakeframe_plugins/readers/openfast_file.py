"""One OpenFAST input file, read by label rather than by line, so that any version serves."""

import re

import numpy as np

import wakeframe as wf

LARGEST = 1e30  # products of a few such numbers stay finite
_WORD = re.compile(r"""@?"[^"]*"|'[^']*'|[^\s,]+""")


class InputFile:
    def __init__(self, source: wf.Source) -> None:
        self.source = source
        self._rows = [
            (number, [word.strip("\"'") for word in _WORD.findall(line)])
            for number, line in enumerate(source.text().split("\n"), 1)
            if line.strip() and not line.lstrip().startswith(("!", "#"))
        ]

    def has(self, label: str) -> bool:
        return any(self._is(label, words) for _, words in self._rows)

    def word(self, label: str) -> str:
        return self._rows[self._position(label)][1][0]

    def number(self, label: str, default: float | None = None) -> float:
        if default is not None and (not self.has(label) or self.word(label).lower() == "default"):
            return default
        return self._numbers(self._rows[self._position(label)], 1)[0]

    def file(self, label: str) -> "InputFile":
        return InputFile(self.source.beside(self.word(label)))

    def files(self, label: str, count: int) -> list["InputFile"]:
        """Names on `count` lines, of which only the first is labelled."""
        rows = self._rows[self._position(label) :][:count]
        return [InputFile(self.source.beside(words[0])) for _, words in rows]

    def header(self, count_label: str) -> list[str]:
        """The names on the line after a table's row count, in lower case."""
        following = self._rows[self._position(count_label) + 1 :]
        return [word.lower() for word in following[0][1]] if following else []

    def names_above(self, first: str) -> list[str]:
        """The names on the line that begins with this one, in lower case."""
        lines = ([word.lower() for word in words] for _, words in self._rows)
        return next((words for words in lines if words[:1] == [first]), [])

    def table(
        self, count_label: str, columns: int, header_lines: int = 0, first: str = ""
    ) -> wf.Array:
        """The first columns of the rows that follow their count, or the name of the first."""
        count, start = int(self.number(count_label)), self._position(count_label) + 1
        if first:
            start = [" ".join(words[:1]).lower() for _, words in self._rows].index(first)
        start += header_lines
        rows = self._rows[start : start + count]
        if count < 1 or len(rows) < count:
            raise self.error(
                f"{count_label} is {count}, but {len(rows)} rows follow. It is cut off."
            )
        return np.array([self._numbers(row, columns) for row in rows])

    def error(self, message: str, line: int | None = None) -> wf.InputError:
        return wf.InputError(message, place=f"{self.source.file}" + (f":{line}" if line else ""))

    def _numbers(self, row: tuple[int, list[str]], count: int) -> list[float]:
        try:
            values = [float(word.lower().replace("d", "e")) for word in row[1][:count]]
        except ValueError:
            values = []
        if len(values) < count or not (np.abs(values) < LARGEST).all():
            raise self.error(f"expected {count} number(s) here. Mend the line.", row[0])
        return values

    def _position(self, label: str) -> int:
        for position, (_, words) in enumerate(self._rows):
            if self._is(label, words):
                return position
        raise self.error(
            f"it has no line labelled {label}. It may be cut off, or not of this kind."
        )

    @staticmethod
    def _is(label: str, words: list[str]) -> bool:
        """BlPitch(1) and BlPitch1 are one label."""
        return len(words) > 1 and re.sub(r"[()]", "", words[1]).lower() == label.lower()
