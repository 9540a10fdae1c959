"""The built-in models. They use the public API alone, and arrive as any other package's do."""

from collections.abc import Iterator
from importlib import import_module

import wakeframe as wf

MODULES = (
    *("wake_model", "yaw_model", "wake_shape", "rotor", "initial_deficit", "eddy_viscosity"),
    *("added_turbulence", "meandering", "measured_meandering", "turbulence", "induction"),
    *("superposition", "lidar", "wake_tracker", "sampler", "markov_chains", "load_model"),
    "readers",
)


@wf.hookimpl
def wakeframe_register() -> Iterator[type]:
    for module in (import_module(f"{__name__}.{name}") for name in MODULES):
        yield from (getattr(module, name) for name in module.__all__)
