"""The reverse of building: objects as the plain data that would build them again."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from wakeframe.core.parameters import specs
from wakeframe.interfaces import SLOTS
from wakeframe.interfaces.plugin import Plugin, summary
from wakeframe.registry.building import DEFAULT_NAME
from wakeframe.registry.catalogue import Catalogue


def describe(value: Any, catalogue: Catalogue) -> Any:
    """Plain data with every default spelled out."""
    if attrs.has(type(value)):
        named = {"type": catalogue.name_of(type(value))} if isinstance(value, Plugin) else {}
        return named | {
            field.alias: describe(getattr(value, field.name), catalogue)
            for field in attrs.fields(type(value))
            if field.init and not (getattr(value, field.name) is None and field.default is None)
        }
    if isinstance(value, Mapping):
        return {key: describe(item, catalogue) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [describe(item, catalogue) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Path):
        return value.as_posix()
    return value if isinstance(value, str | int | float | None) else repr(value)


def differences(plugin: Plugin, catalogue: Catalogue) -> dict[str, Any]:
    """The shortest entry that builds a plugin again: its name, and what is not its default."""
    return {"type": catalogue.name_of(type(plugin))} | _changes(plugin, None, catalogue)


def _changes(plugin: Plugin, base: Plugin | None, catalogue: Catalogue) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for field in (field for field in attrs.fields(type(plugin)) if field.init):
        value = getattr(plugin, field.name)
        usual = getattr(base, field.name) if base else field.default
        if describe(value, catalogue) == describe(usual, catalogue):
            continue
        if not isinstance(value, Plugin):
            found[field.alias] = describe(value, catalogue)
        elif type(value) is type(usual):
            found[field.alias] = _changes(value, usual, catalogue)
        else:
            found[field.alias] = differences(value, catalogue)
    return found


def parts_of(model: Plugin, catalogue: Catalogue, role: str = "model") -> list[dict[str, Any]]:
    """Name, provider, reference and parameters of a model and of each of its parts."""
    cls = type(model)
    entry = catalogue.entry_of(cls)
    package = f"{entry.package} {entry.version}".strip() if entry else cls.__module__
    given = {name: value for name in specs(cls) if (value := getattr(model, name)) is not None}
    about = {"role": role, "name": cls.name, "package": package, "reference": cls.reference}
    parts = [about | {"parameters": describe(given, catalogue)}]
    if role == "deflection":  # it lends its path alone, and none of its own parts
        return parts
    for field in attrs.fields(cls):
        if isinstance(part := getattr(model, field.name), Plugin):
            parts += parts_of(part, catalogue, field.name)
    return parts


def listing(catalogue: Catalogue) -> dict[str, dict[str, dict[str, Any]]]:
    """Slot -> name -> what `wakeframe models` says of it."""
    return {
        slot.__name__: {
            catalogue.name_of(entry.cls): {
                "aliases": list(entry.cls.aliases),
                "summary": summary(entry.cls),
                "reference": entry.cls.reference,
                "package": entry.package,
                "version": entry.version,
                **_fields(entry.cls, catalogue),
            }
            for entry in catalogue.in_slot(slot)
        }
        for slot in SLOTS
    }


def _fields(cls: type[Plugin], catalogue: Catalogue) -> dict[str, Any]:
    found: dict[str, Any] = {"parameters": {}, "parts": {}, "options": {}}
    for field in attrs.fields(cls):
        default = field.metadata.get(DEFAULT_NAME, field.default)
        default = None if default is attrs.NOTHING or hasattr(default, "factory") else default
        if spec := specs(cls).get(field.name):
            found["parameters"][field.name] = {
                "default": describe(default, catalogue),
                "unit": spec.unit,
                "range": [end if np.isfinite(end) else None for end in spec.range],
                "reference": spec.reference or cls.reference,
                "doc": spec.doc,
            }
        elif isinstance(default, Plugin):
            found["parts"][field.name] = describe(default, catalogue)
        elif field.init:
            found["options"][field.name] = describe(default, catalogue)
    return found
