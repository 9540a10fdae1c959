"""`wf.model`."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

from wakeframe.core.errors import warning_scope
from wakeframe.interfaces.wake_model import WakeModel
from wakeframe.registry.building import Builder
from wakeframe.registry.catalogue import current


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
