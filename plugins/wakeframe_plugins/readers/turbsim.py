"""TurbSim's full-field binary files."""

import struct
from collections.abc import Iterator
from typing import TYPE_CHECKING

import attrs
import numpy as np

import wakeframe as wf
from wakeframe_plugins.readers import boxes

if TYPE_CHECKING:
    import xarray as xr

HEADER = struct.Struct("<h4i12fi")
PERIODIC = 8


@attrs.frozen
class Turbsim(wf.Reader):
    """A .bts file: the whole wind, mean included, with any tower points."""

    def recognises(self, source: wf.Source) -> bool:
        if len(source.signature) < HEADER.size:
            return False
        kind, nz, ny, towers, *_, text = HEADER.unpack_from(source.signature)
        return kind in (7, PERIODIC) and all(0 <= n < 2**15 for n in (nz, ny, towers, text))

    def read(self, source: wf.Source) -> Iterator["xr.Dataset"]:
        if not self.recognises(source):
            raise wf.InputError("it does not begin as a .bts file does. Copy it again.")
        content = source.content()
        kind, nz, ny, towers, steps, *numbers, text = HEADER.unpack_from(content)
        # Single precision has turned 0.05 into 0.0500000007.
        dz, dy, dt, speed, hub_height, bottom = (float(str(np.float32(n))) for n in numbers[:6])
        slope, offset = np.reshape(numbers[6:], (3, 2)).T.astype(np.float32)
        if min(nz, ny, steps) < 1 or not (np.isfinite(numbers).all() and slope.all() and dt > 0):
            raise wf.InputError("its header is damaged. Copy it again.")
        start, per_step = HEADER.size + text, 3 * (nz * ny + towers)
        whole = min(steps, max(len(content) - start, 0) // (2 * per_step))
        if whole < steps:
            cut = f"it is cut off after {whole} of its {steps} time steps."
            if whole < 2:
                raise wf.InputError(f"{cut} Copy it again.")
            wf.warn(f"{source.file.name}: {cut} Those are kept.")
        stored = np.frombuffer(content, "<i2", whole * per_step, start).reshape(whole, -1, 3)
        velocity = np.moveaxis((stored - offset) / slope, 2, 0)
        if not np.isfinite((np.array([[-32768], [32767]], np.int16) - offset) / slope).all():
            raise wf.InputError("the scales in its header are damaged. Copy it again.")
        data = boxes.dataset(
            velocity[..., : nz * ny].reshape(3, whole, nz, ny).swapaxes(2, 3),
            *(dt, dy, dz, bottom),
            periodic=int(kind == PERIODIC and whole == steps),
            hub_speed=speed,
            hub_height=hub_height,
            title=content[HEADER.size : start].decode("ascii", "replace").strip("\0 "),
        )
        if towers:
            data["tower_z"] = ("tower_z", bottom - dz * np.arange(towers), {"units": "m"})
            for name, values in zip("uvw", velocity[..., nz * ny :], strict=True):
                data[f"tower_{name}"] = (("time", "tower_z"), values, {"units": "m s-1"})
        yield data
