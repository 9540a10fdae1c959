"""The built-in models. They use the public API alone, and arrive as any other package's do."""

from collections.abc import Iterator

import wakeframe as wf
from wakeframe_plugins import (
    added_turbulence,
    eddy_viscosity,
    initial_deficit,
    meandering,
    measured_meandering,
    readers,
    rotor,
    turbulence,
    wake_model,
    wake_shape,
    yaw_model,
)


@wf.hookimpl
def wakeframe_register() -> Iterator[type]:
    slots = (wake_model, rotor, initial_deficit, eddy_viscosity, added_turbulence, meandering)
    for module in (*slots, yaw_model, wake_shape, measured_meandering, turbulence, readers):
        yield from (getattr(module, name) for name in module.__all__)
