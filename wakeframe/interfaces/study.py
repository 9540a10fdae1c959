"""What every study has."""

import shutil
from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path

import attrs
import xarray as xr

from wakeframe.core.errors import InputError
from wakeframe.core.machine import memory_limit
from wakeframe.interfaces.plugin import Plugin
from wakeframe.interfaces.wake_model import WakeModel


@attrs.frozen(kw_only=True)
class Study(ABC):
    """A study's fields are the keys of its case."""

    title: str = ""
    """Heads the report."""
    description: str = ""
    """A paragraph under the report's title."""
    plugins: tuple[Path, ...] = ()
    """Python files whose plugin classes the case may name. The case runs their code."""

    @abstractmethod
    def run(self, folder: Path | None) -> xr.Dataset:
        """With a folder, it also writes its exports there, and its bulk into the results."""

    @abstractmethod
    def outline(self) -> str:
        """The size of the work in a few words."""

    @abstractmethod
    def memory(self) -> int:
        """An estimate of the bytes that the results need."""

    def wake_models(self) -> Mapping[str, WakeModel]:
        """The models whose references the report gives."""
        return {}

    def idle_parts(self) -> tuple[str, ...]:
        """Those of its wake models that it does not use."""
        return ("superposition", "build_up")

    def shared_parts(self) -> Mapping[str, Plugin]:
        """Other plugins that were used with every model, by their role."""
        return {}

    def instruments(self) -> Mapping[str, Mapping[str, Plugin]]:
        """For each lidar, it and the plugins that treat its scans, by their role."""
        return {}

    def used_seeds(self) -> tuple[int, ...]:
        return ()

    def bulk(self) -> int:
        """The bytes of further results, which go straight to a folder if there is one."""
        return 0

    def disk(self) -> int:
        """The bytes of those and of the exports."""
        return self.bulk()

    def require_room(self, folder: Path | None, reusable: int = 0) -> None:
        """`reusable` counts the bytes that an earlier run has left in the folder."""
        memory = self.memory() + (self.bulk() if folder is None else 0)
        needs = [("memory", memory, memory_limit())]
        if folder is not None:
            needs.append(("disk space", self.disk(), shutil.disk_usage(folder).free + reusable))
        for kind, needed, there in needs:
            if needed > there:
                raise InputError(
                    f"{self.outline()} would need {needed / 1e9:.1f} GB of {kind}, and this "
                    f"machine can give {there / 1e9:.1f} GB. Ask for less, or split the case."
                )
