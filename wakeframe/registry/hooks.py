"""The hooks that a plugin package may implement."""

from collections.abc import Iterable

import pluggy

from wakeframe.interfaces.plugin import Plugin

PROJECT = "wakeframe"  # also the entry-point group

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def wakeframe_register() -> Iterable[type[Plugin]]:
    """Return the classes that cases may name. Each goes to the slot of its base class."""
    return ()


@hookspec
def wakeframe_studies() -> Iterable[type[Plugin]]:
    """Return studies. It is called only when one is needed, so it may import heavy packages."""
    return ()
