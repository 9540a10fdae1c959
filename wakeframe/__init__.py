"""Wind-turbine wake models. Everything that is public is here, and in wakeframe.testing."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from wakeframe.api import *  # noqa: F403
    from wakeframe.version import __version__ as __version__
else:
    # The names load on their first use, so that the command line starts without NumPy.

    def __getattr__(name: str) -> object:
        # `from wakeframe import limits` asks here first, perhaps from a module that the API needs.
        if find_spec(f"wakeframe.{name}"):
            return import_module(f"wakeframe.{name}")
        api = import_module("wakeframe.api")
        globals().update({key: getattr(api, key) for key in ("__all__", *api.__all__)})
        if name not in globals():
            raise AttributeError(f"module 'wakeframe' has no attribute '{name}'")
        return globals()[name]

    def __dir__() -> list[str]:
        return list(__getattr__("__all__"))
