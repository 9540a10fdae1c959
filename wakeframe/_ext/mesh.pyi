import numpy as np
from numpy.typing import NDArray

class Mesh:
    def __init__(self, y: NDArray[np.float64], z: NDArray[np.float64]) -> None: ...
    def on_grid(
        self,
        values: NDArray[np.float64],
        y: NDArray[np.float64],
        z: NDArray[np.float64],
        widest: float,
    ) -> NDArray[np.float64]: ...
