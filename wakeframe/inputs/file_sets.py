"""Several files that are read alike."""

import glob
from pathlib import Path
from typing import ClassVar

import attrs

from wakeframe.io.source import ReadOptions
from wakeframe.io.text import read_bytes


@attrs.frozen(kw_only=True)
class FileSet(ReadOptions):
    shorthand: ClassVar[str] = "file"

    file: tuple[Path, ...]
    """Relative to the case. Each may hold * and ?."""

    def paths(self) -> list[Path]:
        found = []
        for path in self.file:
            # Brackets are common in folders' names, so they are no pattern here.
            pattern = str(path).replace("[", "[[]")
            matches = [Path(match) for match in sorted(glob.glob(pattern, recursive=True))]  # noqa: PTH207
            found += [match for match in matches if not match.is_dir()] or [path]
            read_bytes(found[-1], 0)
        return list(dict.fromkeys(found))
