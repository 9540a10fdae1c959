"""`wf.model`, and the writers that suit an export."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

from wakeframe.core.errors import InputError, warning_scope
from wakeframe.interfaces import WakeModel, Writer
from wakeframe.interfaces.plugin import defines
from wakeframe.registry.building import Builder
from wakeframe.registry.catalogue import current

SUBJECTS = {
    "write_wind": "a wind on a plane",
    "write_wake": "a whole wake",
    "write_results": "a study's results",
}


def model(
    entry: str | PathLike[str] | Mapping[str, Any] | WakeModel = "default", /, **overrides: Any
) -> WakeModel:
    """A wake model from its name or its file, or from a mapping as a case would hold it.

    An override names a part, passes an object, or changes some of a part's parameters:

        wf.model("keck", initial_deficit="madsen", eddy_viscosity={"k1": 0.08})
    """
    with warning_scope():
        builder = Builder(current())
        return builder.plugin(WakeModel, overrides, builder.plugin(WakeModel, entry))


def writers_for(methods: Iterable[str]) -> list[str]:
    """The names of those that define any of these methods."""
    known = (entry.cls for entry in current().in_slot(Writer))
    return [cls.name for cls in known if any(defines(cls, method) for method in methods)]


def require_writers(writers: Iterable[Writer], methods: tuple[str, ...]) -> None:
    for index, one in enumerate(writers):
        if not any(defines(one, method) for method in methods):
            able = ", ".join(writers_for(methods)) or "none"
            raise InputError(
                f"'{one.name}' cannot write {' or '.join(SUBJECTS[m] for m in methods)}, which is "
                f"what there is here. Formats that can: {able}.",
                "export",
                index,
            )
