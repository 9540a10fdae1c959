"""The keys that a class takes in a case, with their types, defaults and meanings."""

import ast
import inspect
import math
import textwrap
import typing
from functools import cache
from itertools import pairwise
from typing import Any

import attrs

from wakeframe.cases.case import studies
from wakeframe.core.parameters import Spec, specs
from wakeframe.interfaces import Reader, slot_of
from wakeframe.interfaces.plugin import summary
from wakeframe.io.source import ReadOptions
from wakeframe.registry.building import DEFAULT_NAME, hints_of, is_model
from wakeframe.registry.catalogue import current


@attrs.frozen
class Key:
    name: str
    hint: Any
    spec: Spec | None
    default: Any  # None if there is none, or if it depends on other keys
    is_required: bool
    meaning: str

    @property
    def limits(self) -> str:
        """The valid range and the unit, as in '0 to 100 m/s'."""
        if self.spec is None:
            return ""
        low, high = self.spec.range
        span = f"{low:g} to {high:g}" if math.isfinite(high) else f"from {low:g}"
        unit = {"-": "", "fraction": "as a fraction"}.get(self.spec.unit, self.spec.unit)
        return f"{span if math.isfinite(low) else ''} {unit}".strip()


def keys_of(cls: type) -> list[Key]:
    return [_key(cls, field) for field in attrs.fields(cls) if field.init]


def classes_in(hint: Any) -> list[type]:
    """The attrs classes and the slots that an annotation mentions."""
    if isinstance(hint, type) and attrs.has(hint):
        return [hint]
    return [cls for argument in typing.get_args(hint) for cls in classes_in(argument)]


def case_classes() -> list[type]:
    """The studies, and then every class but a plugin's that their keys lead to."""
    found: list[type] = list(studies().values())
    for cls in found:
        inner = [one for key in keys_of(cls) for one in classes_in(key.hint)]
        found += [one for one in dict.fromkeys(inner) if one not in found and not slot_of(one)]
    return found


def _key(cls: type, field: "attrs.Attribute[Any]") -> Key:
    hint, spec = hints_of(cls).get(field.name, Any), specs(cls).get(field.name)
    if field.name == "format" and issubclass(cls, ReadOptions):
        hint = Reader | None  # it is declared as Any, since files lie below the slots
    default: Any = field.default
    if plugin := field.metadata.get(DEFAULT_NAME):
        default = current().find(classes_in(hint)[0], plugin)()
    elif hasattr(default, "factory"):
        default = None if default.takes_self else default.factory()
    name, is_required = field.alias or field.name, default is attrs.NOTHING
    meaning = _meaning(cls, field.name, hint, spec)
    return Key(name, hint, spec, None if is_required else default, is_required, meaning)


def _meaning(cls: type, key: str, hint: Any, spec: Spec | None) -> str:
    if spec and spec.doc and is_model(cls):
        return spec.doc
    slots = [summary(slot) for slot in map(slot_of, classes_in(hint)) if slot]
    written = [_docstrings(base).get(key) for base in cls.__mro__]
    return next(filter(None, [*written, spec.doc if spec else "", *slots]), "")


@cache
def _docstrings(cls: type) -> dict[str, str]:
    """The text under each field. Python does not keep it, so it is read from the source."""
    try:
        body = ast.parse(textwrap.dedent(inspect.getsource(cls))).body[0].body  # type: ignore[attr-defined]
    except (OSError, TypeError):  # as for a class from a notebook
        return {}
    return {
        ast.unparse(field.target): " ".join(str(text.value.value).split())
        for field, text in pairwise(body)
        if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr)
        if isinstance(text.value, ast.Constant)
    }
