"""A DataFrame, a Dataset or an object in the place of a file."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wakeframe.core.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

    _Path = Path
else:
    _Path = type(Path())  # only this can be derived from before Python 3.12


def is_table(value: object) -> bool:
    """Whether it is a DataFrame, a Dataset, or has `to_dataset`. Nothing is imported to tell."""
    return any(hasattr(type(value), name) for name in ("iterrows", "data_vars", "to_dataset"))


class InMemory(_Path):
    """A DataFrame is read as a spreadsheet would be, and a Dataset as a netCDF file."""

    content: Any

    @classmethod
    def of(cls, content: Any, number: int | None = None) -> "InMemory":
        path = cls(f"<{type(content).__name__}{f' {number}' if number else ''}>")
        path.content = content
        return path

    def __reduce__(self) -> tuple[Any, ...]:
        return InMemory, (str(self),), {"content": self.content}

    def stat(self, *, follow_symlinks: bool = True) -> os.stat_result:
        size = 8 * self.content.size if self.is_frame else self.dataset().nbytes
        return os.stat_result((0, 0, 0, 0, 0, 0, size, 0, 0, 0))

    @property
    def is_frame(self) -> bool:
        return hasattr(type(self.content), "iterrows")

    def dataset(self) -> "xr.Dataset":
        if not is_table(self.content):
            raise InputError("expected a file, a DataFrame or a Dataset.", place=str(self))
        is_plain = hasattr(type(self.content), "data_vars")
        return self.content.copy() if is_plain else self.content.to_dataset()

    def as_text(self) -> str:
        """With the index as a column, unless it only counts the rows."""
        index = self.content.index
        usual = {"M": "time", "i": None, "u": None}.get(index.dtype.kind, "name")
        labels = [name or usual for name in index.names]
        is_kept = all(labels) and not set(labels) & set(self.content.columns)
        return self.content.to_csv(index=is_kept, index_label=labels, lineterminator="\n")


def content_of(path: Path | None) -> Any:
    """None for a real file."""
    return path.content if isinstance(path, InMemory) else None
