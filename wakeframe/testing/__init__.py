"""Conformance checks for plugin authors. Every built-in passes them too.

def test_my_closure():
    wakeframe.testing.check(MyClosure())
"""

from functools import partial
from pathlib import Path
from typing import Any

import attrs
import numpy as np

import wakeframe as wf
from wakeframe.core.errors import muted
from wakeframe.core.parameters import walk
from wakeframe.interfaces import slot_of
from wakeframe.interfaces.plugin import Plugin, summary
from wakeframe.registry.catalogue import require_attrs
from wakeframe.testing.common import require
from wakeframe.testing.other_slots import OTHER_CHECKS, reads, survives_damage
from wakeframe.testing.studies import own_case, study_trials
from wakeframe.testing.wakes import WAKE_CHECKS

__all__ = ["check"]


def check(plugin: Plugin | type[Plugin], sample: Any = None, *, studies: bool = True) -> None:
    """Raise an AssertionError that lists every check which the plugin fails.

    A part of a wake model is tried inside `dwm`. A class is created with its defaults. A
    Reader needs `sample`, a file of its format, and a Study's class a mapping with the keys of
    a small case. With `studies`, any other plugin also runs through a small case of every study
    that accepts it, which takes some seconds.
    """
    if isinstance(plugin, type) and issubclass(plugin, wf.Study):
        return _tried(plugin, _trials([own_case], plugin, sample or {}))
    subject = plugin() if isinstance(plugin, type) else plugin
    if (slot := slot_of(type(subject))) is None:
        raise AssertionError(f"{subject!r} derives from none of wakeframe's interfaces.")
    trials = _trials([_frozen, _documented], subject)
    if not isinstance(subject, wf.Reader):
        trials |= _trials(OTHER_CHECKS.get(slot, WAKE_CHECKS), subject)
        trials |= study_trials(subject) if studies else {}
    elif sample is None:
        raise AssertionError("A Reader is checked on a file. Pass one as `sample`.")
    else:
        trials |= _trials([reads, survives_damage], subject, Path(sample))
    return _tried(type(subject), trials)


def _trials(checks: list[Any], *arguments: object) -> dict[Any, Any]:
    """Each under the promise that its docstring makes."""
    return {one.__doc__: partial(one, *arguments) for one in checks}


def _tried(cls: type, trials: dict[Any, Any]) -> None:
    failures = []
    for promise, trial in trials.items():
        try:
            with muted():
                trial()
        except Exception as error:
            failures.append(f"- {promise}\n  {type(error).__name__}: {str(error).strip()}")
    if failures:
        raise AssertionError(f"{cls.__name__} does not conform:\n" + "\n".join(failures))


def _frozen(plugin: Plugin) -> None:
    """It is a frozen attrs class."""
    require_attrs(type(plugin))
    require(attrs.evolve(plugin) == plugin, "a copy differs from the original")
    try:
        setattr(plugin, "name", plugin.name)  # noqa: B010
    except attrs.exceptions.FrozenInstanceError:
        return
    raise AssertionError("it can be changed; use @attrs.frozen")


def _documented(plugin: Plugin) -> None:
    """It has a docstring, and each parameter has a unit, a range and a reference."""
    require(summary(type(plugin)), "the class has no docstring")
    for path, _, spec in walk(plugin):
        require(spec.unit and np.isfinite(spec.range).all(), f"declare {path} with wf.parameter")
        require(spec.reference or plugin.reference, f"neither {path} nor the class has a reference")
