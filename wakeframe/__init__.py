"""Wind-turbine wake models. Everything that is public is here, and in wakeframe.testing.

__init__.pyi lists the names. Each loads on its first use, so that the command line starts without
NumPy, and a wake is solved without xarray.
"""

import re
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

_STUB = Path(__file__).with_suffix(".pyi").read_text(encoding="utf-8")
_HOMES = {name: module for module, name in re.findall(r"from (\S+) import \(?\s*(\w+)", _STUB)}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name in _HOMES:
        return globals().setdefault(name, getattr(import_module(_HOMES[name]), name))
    if name.isidentifier() and find_spec(f"wakeframe.{name}"):
        return import_module(f"wakeframe.{name}")
    raise AttributeError(f"module 'wakeframe' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
