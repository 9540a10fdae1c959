import numpy as np
from numpy.typing import NDArray

class Lattice:
    def __init__(
        self,
        values: NDArray[np.float32],
        dt: float,
        y0: float,
        dy: float,
        z0: float,
        dz: float,
        periodic: bool,
    ) -> None: ...
    def at(
        self, time: NDArray[np.float64], y: NDArray[np.float64], z: NDArray[np.float64]
    ) -> NDArray[np.float32]: ...

def sample(
    ambient: Lattice,
    added: Lattice | None,
    added_is_intensity: bool,
    tables: NDArray[np.float32],
    frames: NDArray[np.float64],
    chosen: NDArray[np.intp],
    rows: NDArray[np.float64],
    points: NDArray[np.float64],
    out: NDArray[np.float32],
) -> None: ...
