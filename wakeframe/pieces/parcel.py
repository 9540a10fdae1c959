"""Packs work for another process, with the source of the user's own modules."""

import io
import pickle
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import MemberDescriptorType, ModuleType
from typing import Any

import attrs
import cloudpickle

from wakeframe.core.errors import InputError
from wakeframe.io.text import read_text
from wakeframe.registry.plugin_file import SOURCE, local_modules, packages_above
from wakeframe.version import __version__

Sources = dict[str, tuple[str, str]]  # by module: its file and its text

INSTALLED_EVERYWHERE = ("wakeframe", "wakeframe_plugins", "__main__", "__mp_main__")


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        """attrs leaves out cached properties, and a worker would read their files again."""
        cls: Any = type(value)
        if not _slots(cls):
            return super().reducer_override(value)
        state = dict(getattr(value, "__dict__", {}))
        for name, slot in _slots(cls).items():
            with suppress(AttributeError):
                state[name] = slot.__get__(value)
        return object.__new__, (cls,), state, None, None, _fill


@cache
def _slots(cls: type) -> dict[str, MemberDescriptorType]:
    if not attrs.has(cls) or cls.__reduce__ is not object.__reduce__:
        return {}
    members = {name: one for base in cls.__mro__[::-1] for name, one in vars(base).items()}
    return {name: one for name, one in members.items() if isinstance(one, MemberDescriptorType)}


def _fill(value: object, state: Mapping[str, Any]) -> None:
    for name, part in state.items():
        object.__setattr__(value, name, part)


def pickled(value: object) -> bytes:
    _Pickler(file := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(value)
    return file.getvalue()


def _versions() -> str:
    return f"wakeframe {__version__} on Python {sys.version_info.major}.{sys.version_info.minor}"


def packed(value: object, run: str = "") -> bytes:
    """`run` tells runs apart, for a worker that serves more than one."""
    sources: Sources = {}
    for name, (module, file) in local_modules().items():
        if name.partition(".")[0] not in INSTALLED_EVERYWHERE and file.endswith(".py"):
            with suppress(InputError):  # the file has gone since, and may not be needed
                sources[name] = (file, vars(module).get(SOURCE) or read_text(Path(file)))
    return pickle.dumps((_versions(), run, _bare_folders(sources) | sources, pickled(value)))


def _bare_folders(sources: Sources) -> Sources:
    """The packages above these modules that have no __init__.py, each with an empty one."""
    found = {}
    for name in {package for module in sources for package in packages_above(module)}:
        package = sys.modules.get(name)
        folders = list(getattr(package, "__path__", ()))
        if len(folders) == 1 and not getattr(package, "__file__", None):
            found[name] = (str(Path(folders[0], "__init__.py")), "")
    return found


def unpacked(parcel: bytes) -> Any:
    versions, run, sources, value = pickle.loads(parcel)
    if versions != _versions():
        raise InputError(f"a worker has {_versions()}, but this is {versions}. Install the same.")
    with _RECEIVED.lock:
        _RECEIVED.offer(run, sources)
        return pickle.loads(value)


class _SentText(SourceFileLoader):
    """Its base lets a package find its data files, as through importlib.resources."""

    def __init__(self, name: str, file: str, source: str) -> None:
        super().__init__(name, file)
        self._source = source

    def exec_module(self, module: ModuleType) -> None:
        setattr(module, SOURCE, self._source)
        exec(compile(self._source, self.path, "exec"), vars(module))


def _was_sent(name: str) -> bool:
    return isinstance(getattr(sys.modules.get(name), "__loader__", None), _SentText)


class _Received(MetaPathFinder):
    """Imports modules from the text that was sent, whether or not their files are here."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self._run = ""
        self._sources: Sources = {}

    def offer(self, run: str, sources: Sources) -> None:
        # A worker outlives a run, and in between the user edits the modules or what they read.
        if (run, sources) != (self._run, self._sources):
            self._run = run
            for name in self._sources:
                if _was_sent(name):
                    del sys.modules[name]
        # Workers that are threads of the user's own process have the modules already.
        self._sources = {
            name: source
            for name, source in sources.items()
            if name not in sys.modules or _was_sent(name)
        }
        if self not in sys.meta_path:
            sys.meta_path.insert(0, self)

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in self._sources:
            return None
        return spec_from_file_location(name, loader=_SentText(name, *self._sources[name]))


_RECEIVED = _Received()
