"""The Reader slot."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar

from wakeframe.interfaces.plugin import Plugin
from wakeframe.io.source import Source

if TYPE_CHECKING:
    import xarray as xr


class Reader(Plugin):
    """Turns one file format into a dataset in SI units."""

    is_fallback: ClassVar[bool] = False  # asked only when no other reader recognises the file

    @abstractmethod
    def recognises(self, source: Source) -> bool:
        """Whether the content, never the name, is of this format. Look at `source.head`."""

    @abstractmethod
    def read(self, source: Source) -> Iterator["xr.Dataset"]:
        """Yield the content: one dataset, or for a long record several that follow in `time`."""
