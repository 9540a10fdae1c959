"""A name for a case, under which its pieces are found again."""

import io
import os
import re
import sys
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path
from types import FunctionType
from typing import Any

import cloudpickle

from wakeframe.pieces.store import digest
from wakeframe.registry.catalogue import Rank, installed

PIECE_FORMAT = 2  # pieces are pickles, so raise it when the classes in them move or change
LIBRARIES = ("numpy", "scipy", "pandas", "xarray")
_CLASS_TAG = re.compile(rb"\x8c ([0-9a-f]{32})")  # cloudpickle's, drawn anew in each process


class _SteadyPickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Leaves out what depends on the hashes of strings, which differ in each process."""

    def persistent_id(self, value: Any) -> object:
        if isinstance(value, FunctionType) and value.__name__ == "__hash__":
            return value.__name__  # attrs writes such a hash into it
        if type(value) in (set, frozenset) and all(type(one) is str for one in value):
            return repr(sorted(value))
        return None


def identity_of(case: str | os.PathLike[str] | Mapping[str, Any]) -> str:
    """The content of files is left to the store, which learns of them as they are read."""
    entries = installed().entries
    versions = [PIECE_FORMAT, sys.version, *map(metadata.version, LIBRARIES)]
    versions += sorted({f"{entry.package} {entry.version}" for entry in entries})
    given = (case, Path.cwd()) if isinstance(case, Mapping) else Path(case).resolve()
    try:
        own = [one.cls for one in entries if one.rank == Rank.OWN]
        _SteadyPickler(file := io.BytesIO()).dump((given, own))
        content = file.getvalue()
    except Exception:  # then nothing can tell that it is the same case
        content = os.urandom(16)
    text = ascii(case).encode()
    return digest(versions, _CLASS_TAG.sub(lambda tag: tag[0] * (tag[1] in text), content))
