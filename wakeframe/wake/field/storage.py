"""Planes of wind, which pass through the memory one by one if there is a folder."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from wakeframe.core.variables import attributes
from wakeframe.interfaces.box import Velocity
from wakeframe.io.netcdf import SliceWriter
from wakeframe.version import RESULTS

DIMENSIONS = ("condition", "seed", "x", "time", "y", "z")
MEANINGS = {"u": ("m s-1", "streamwise speed")}


def put_aside(plane: Velocity, index: tuple[int, ...], folder: Path | None) -> Velocity | str:
    """For a piece to return: the plane, or the name of the file that holds it."""
    if folder is None:
        return plane
    with (folder / (name := "plane-{}-{}-{}".format(*index))).open("wb") as file:
        file.write(np.ascontiguousarray(plane, np.float32).data)  # NumPy's own hides a full disk
    return name


class Planes:
    def __init__(self, sizes: Mapping[str, int], folder: Path | None) -> None:
        self._shape, self._folder = tuple(sizes.values()), folder
        self._is_missing = np.ones(self._shape[:3], bool)
        self._arrays = {} if folder else {name: np.empty(self._shape, np.float32) for name in "uvw"}
        described = {name: attributes(name, MEANINGS) for name in "uvw"}
        self._writer = folder and SliceWriter(folder / RESULTS, sizes, described)

    def take(self, index: tuple[int, int], planes: list[Velocity | str]) -> None:
        """One box's, by distance."""
        for distance, plane in enumerate(planes):
            if isinstance(plane, str):
                assert self._folder is not None
                file = self._folder / plane
                self._write((*index, distance), np.fromfile(file, np.float32))
                file.unlink()
            else:
                self._write((*index, distance), plane)

    def finished(self) -> dict[str, Any]:
        """The variables that are kept in the memory."""
        for index in np.argwhere(self._is_missing).tolist():
            self._write(tuple(index), np.full((3, *self._shape[3:]), np.nan, np.float32))
        return {name: (DIMENSIONS, values) for name, values in self._arrays.items()}

    def _write(self, index: tuple[int, ...], plane: Velocity) -> None:
        components = dict(zip("uvw", plane.reshape(3, *self._shape[3:]), strict=True))
        self._is_missing[index] = False
        if self._writer:
            self._writer.write(index, components)
        for name, values in self._arrays.items():
            values[index] = components[name]
