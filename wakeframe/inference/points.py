"""Measured points of a wake."""

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

import attrs
import numpy as np
import xarray as xr

from wakeframe.core.errors import InputError
from wakeframe.core.parameters import Array
from wakeframe.site.conditions import Condition

Frame = Literal["fixed", "meandering", "horizontal"]
QUANTITIES = ("max_deficit", "deficit", "u_ratio", "u", "u_std", "u_std_added")
SPEEDS = ("u", "u_std", "u_std_added")
ONLY_FRAME: dict[str, Frame] = {"u_std": "fixed", "u_std_added": "meandering"}
RETRIEVED_REACH = 1.25  # D; further out there is ambient turbulence alone


@attrs.frozen(eq=False, kw_only=True)
class Points:
    """One set of measurements, on (point,), with positions in metres."""

    condition: str = ""
    frame: Frame
    quantity: str
    source: str = ""
    group: str
    x_D: Array
    x: Array
    y: Array
    z: Array
    value: Array
    error: Array

    def subset(self, kept: np.ndarray) -> "Points":
        columns: dict[str, Any] = {key: values[kept] for key, values in self.columns().items()}
        return attrs.evolve(self, **columns)

    def columns(self) -> dict[str, Array]:
        return {key: getattr(self, key) for key in ("x_D", "x", "y", "z", "value", "error")}


class Observed(NamedTuple):
    points: Points
    condition: Condition


def joined(sets: Iterable[Points], column: str) -> Array:
    return np.concatenate([getattr(points, column) for points in sets])


def frame_of(quantity: str, frame: Frame | None) -> Frame | None:
    only = ONLY_FRAME.get(quantity, frame)
    if frame not in (None, only):
        raise InputError(f"{quantity} is modelled in the {only} frame only. Use that.", "frame")
    return only


def retrieved_points(results: xr.Dataset, label: str, frame: Frame | None, quantity: str) -> Points:
    """One bin of a retrieval, within RETRIEVED_REACH of the centre. Its label is the condition."""
    own, diameter = results.sel(condition=label), results["diameter"].item()
    if quantity in ONLY_FRAME:
        frame = frame_of(quantity, frame) or "fixed"
        value = own[quantity]
        if quantity == "u_std":
            value = own["u_std_unfiltered"].fillna(value)
        error = value * np.nan
    else:
        if frame != "fixed" and own["centre_z_std"].isnull().all():
            frame = "horizontal"  # nothing more was followed
        frame = frame or "meandering"
        name = "deficit" if frame == "meandering" else f"deficit_{frame}"
        value, error = own[name], own[f"{name}_error"]
    x, y, z = np.meshgrid(own["x"], own["y"], own["z"], indexing="ij")
    near = np.hypot(y, z - results["hub_height"].item()) <= RETRIEVED_REACH * diameter
    kept = near & value.notnull().values
    grids = {"x_D": x / diameter, "x": x, "y": y, "z": z, "value": value, "error": error}
    columns: dict[str, Any] = {key: np.asarray(grid)[kept] for key, grid in grids.items()}
    return Points(condition=label, frame=frame, quantity=quantity, group=label, **columns)
