"""What every study has."""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path

import attrs
import xarray as xr

from wakeframe.errors import InputError
from wakeframe.interfaces.wake_model import WakeModel


@attrs.frozen(kw_only=True)
class Study(ABC):
    """A study's fields are the keys of its case."""

    title: str = ""
    description: str = ""
    plugins: tuple[Path, ...] = ()

    @abstractmethod
    def run(self) -> xr.Dataset: ...

    @abstractmethod
    def outline(self) -> str:
        """The size of the work in a few words."""

    @abstractmethod
    def memory(self) -> int:
        """An estimate of the bytes that the results need."""

    def wake_models(self) -> Mapping[str, WakeModel]:
        """The models whose references the report gives."""
        return {}

    def write_exports(self, folder: Path) -> None:  # noqa: B027
        """Write any files that the case asks for beside the usual three."""

    def require_memory(self) -> None:
        if not hasattr(os, "sysconf"):
            return
        installed = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
        if self.memory() > installed:
            raise InputError(
                f"{self.outline()} would need {self.memory() / 1e9:.0f} GB, and this machine has "
                f"{installed / 1e9:.0f} GB. Ask for fewer points, or split the case."
            )
