"""What all box files become: u, v and w on (time, y, z)."""

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import xarray as xr

MEANINGS = {"u": "streamwise speed", "v": "speed to the left", "w": "upward speed"}


def dataset(
    velocity: Any, dt: float, dy: float, dz: float, bottom: float, **attributes: Any
) -> "xr.Dataset":
    """From three arrays with y rising to the left. The box is centred on y = 0."""
    import xarray as xr

    steps, ny, nz = velocity[0].shape
    return xr.Dataset(
        {
            name: (("time", "y", "z"), values, {"units": "m s-1", "long_name": meaning})
            for (name, meaning), values in zip(MEANINGS.items(), velocity, strict=True)
        },
        {
            "time": ("time", dt * np.arange(steps), {"units": "s"}),
            "y": ("y", dy * (np.arange(ny) - (ny - 1) / 2), {"units": "m"}),
            "z": ("z", bottom + dz * np.arange(nz), {"units": "m", "positive": "up"}),
        },
        attributes,
    )
