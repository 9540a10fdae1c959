import numpy as np
from numpy.typing import NDArray

class Tensor:
    def __init__(self, lifetime: NDArray[np.float64], first: float, step: float) -> None: ...
    def values(
        self, k1: float, k2: NDArray[np.float64], k3: NDArray[np.float64]
    ) -> NDArray[np.float64]: ...
    def colour(
        self,
        k1: NDArray[np.float64],
        k2: NDArray[np.float64],
        k3: NDArray[np.float64],
        noise: NDArray[np.float32],
    ) -> tuple[NDArray[np.complex64], NDArray[np.float64]]: ...
