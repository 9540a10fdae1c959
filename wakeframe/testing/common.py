"""The synthetic turbine and wind in which plugins are tried."""

import re
from typing import Any

import attrs
import numpy as np

import wakeframe as wf
from wakeframe.interfaces import Plugin, slot_of
from wakeframe.site.blades import Blades


def _ideal_blades() -> Blades:
    """Synthetic: Betz's blade for a tip-speed ratio of 7, with a lift of 1 at 6 degrees."""
    r, angle = np.linspace(0.15, 1, 18), np.array([-180.0, -15, 9, 180])
    inflow = np.arctan(2 / (3 * 7 * r))
    chord = 4 * np.pi * r * np.sin(inflow) ** 2 / (3 * np.cos(inflow))
    lift = np.tile([0, -1.1, 1.3, 0], (len(r), 1))
    return Blades.from_nodes(3, r, chord, np.degrees(inflow) - 6, angle, lift, 0 * lift)


USUAL: dict[str, Any] = {"ct": 0.75, "ti": 0.08, "speed": 8.0, "shear": 0.15}
USUAL |= {"blades": _ideal_blades(), "tip_speed_ratio": 7.0, "pitch": 0.0}
ONE_FLOW = wf.Flow(**USUAL, diameter=80, hub_height=80)


def part_name(plugin: Plugin) -> str:
    slot = (slot_of(type(plugin)) or Plugin).__name__
    return re.sub(r"(?<!^)(?=[A-Z])", "_", slot.removeprefix("Wake")).lower()


def host_of(plugin: Plugin) -> wf.WakeModel:
    if isinstance(plugin, wf.WakeModel):
        return plugin
    return wf.model("dwm", **{part_name(plugin): plugin})


def require(condition: object, message: str) -> None:
    if not condition:
        raise AssertionError(message)


def small_box(turbulence: Any, seed: int = 1, **changes: Any) -> wf.Box:
    across = np.linspace(-70, 70, 8)
    grid = wf.Grid(y=across, z=80 + across, dt=1.0, steps=128)
    return wf.turbulence_box(turbulence, attrs.evolve(ONE_FLOW, **changes), grid, seed)
