"""The files that a run reads, so that a change in any of them is noticed.

Python's audit events show them all, also those that a plugin or a turbine's file brings in.
"""

import glob
import hashlib
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

import attrs

from wakeframe.registry.plugin_file import is_library

Stamps = dict[str, str]  # by path, or by PATTERN and a pattern

PATTERN = "matches of "
HASHED_UP_TO = 2**18  # bytes; a larger file is known by its size and its times
VOLATILE = ("/proc/", "/sys/")
ABSENT = "none"
_EVENTS = frozenset({"open", "glob.glob", "pathlib.Path.glob", "pathlib.Path.rglob"})


def stamp(name: str) -> str:
    with recording(None):
        if name.startswith(PATTERN):
            matches = sorted(glob.glob(name.removeprefix(PATTERN), recursive=True))  # noqa: PTH207
            return hashlib.sha256(repr(matches).encode(errors="replace")).hexdigest()
        with suppress(OSError, ValueError):
            if (path := Path(name)).is_file():
                if (about := path.stat()).st_size <= HASHED_UP_TO:
                    return hashlib.sha256(path.read_bytes()).hexdigest()
                return f"{about.st_size} {about.st_mtime_ns} {about.st_ctime_ns}"
        return ABSENT


def are_unchanged(stamps: Mapping[str, str]) -> bool:
    return all(stamp(name) == old for name, old in stamps.items())


@attrs.define
class Inputs:
    """Each file as it was when it was first read."""

    scratch: Path  # what is read back from here is no input
    stamps: Stamps = attrs.Factory(dict)

    def add(self, name: str) -> None:
        scratch = str(self.scratch)
        if name not in self.stamps and scratch not in name and glob.escape(scratch) not in name:
            self.stamps[name] = stamp(name)


_inputs: ContextVar[Inputs | None] = ContextVar("inputs", default=None)


@contextmanager
def recording(inputs: Inputs | None) -> Iterator[None]:
    if inputs is not None:
        _listen()
    token = _inputs.set(inputs)
    try:
        yield
    finally:
        _inputs.reset(token)


def depends_on(path: Path) -> None:
    """For a file that matters though Python may not open it, say because it is absent."""
    if inputs := _inputs.get():
        inputs.add(str(path.absolute()))


@cache
def _listen() -> None:
    sys.addaudithook(_heard)


def _heard(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in _EVENTS or (inputs := _inputs.get()) is None or isinstance(arguments[0], int):
        return
    name = str(Path(os.fsdecode(arguments[0])).absolute())
    if event == "glob.glob":
        inputs.add(PATTERN + name)
    elif event != "open":
        depth = "**" if event == "pathlib.Path.rglob" else ""
        inputs.add(PATTERN + str(Path(glob.escape(name), depth, arguments[1])))
    elif not (arguments[2] & (os.O_WRONLY | os.O_RDWR) or name.startswith(VOLATILE)):
        if name.endswith(".pyc") and (cached := Path(name)).parent.name == "__pycache__":
            name = str(cached.parent.with_name(cached.name.partition(".")[0] + ".py"))
        if not is_library(name):
            inputs.add(name)
