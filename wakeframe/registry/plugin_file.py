"""Plugins in a Python file that a case names."""

import inspect
import re
import sys
from pathlib import Path
from types import ModuleType

from wakeframe.errors import InputError
from wakeframe.interfaces import SLOTS
from wakeframe.interfaces.plugin import Plugin, last_line_in
from wakeframe.io.text import read_text


def run_file(path: Path) -> ModuleType:
    """Afresh each time."""
    source = read_text(path)
    module = ModuleType("_wakeframe_" + re.sub(r"\W", "_", str(path.resolve())))
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # attrs and typing resolve annotations through it
    sys.path.append(str(path.parent))  # for the modules beside it
    try:
        exec(compile(source, str(path), "exec"), vars(module))
    except (Exception, SystemExit) as error:
        own_syntax = isinstance(error, SyntaxError) and error.filename == str(path)
        raise InputError(
            f"the plugin file failed ({type(error).__name__}: {error}). Mend it.",
            place=f"{path}:{error.lineno}" if own_syntax else last_line_in(str(path), error),  # type: ignore[union-attr]
        ) from error
    finally:
        sys.path.remove(str(path.parent))
    return module


def load_plugin_file(path: Path) -> list[type[Plugin]]:
    """The public plugin classes that a file defines."""
    module = run_file(path)
    classes = [
        cls
        for name, cls in inspect.getmembers(module, inspect.isclass)
        if cls.__module__ == module.__name__ and issubclass(cls, SLOTS) and not name.startswith("_")
        if not (inspect.isabstract(cls) and cls.__subclasses__())
    ]
    if not classes:
        raise InputError(
            "it defines no plugin. Derive a class from an interface such as wf.EddyViscosity.",
            place=str(path),
        )
    return list(dict.fromkeys(classes))
