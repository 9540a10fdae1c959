import numpy as np
from numpy.typing import NDArray

def interpolate(
    edges: NDArray[np.float64],
    deficit: NDArray[np.float64],
    r: NDArray[np.float64],
    slope: bool = False,
) -> NDArray[np.float64]: ...
