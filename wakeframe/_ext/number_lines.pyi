import numpy as np
from numpy.typing import NDArray

def number_lines(
    text: bytes, width: int
) -> tuple[NDArray[np.float64], NDArray[np.intc], NDArray[np.intp], NDArray[np.bool_]]: ...
