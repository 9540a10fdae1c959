import numpy as np

class Wakes:
    def __init__(
        self,
        values: np.ndarray,
        aside: np.ndarray,
        sizes: tuple[float, ...],
        nodes: np.ndarray,
        weights: np.ndarray,
        speeds: np.ndarray,
    ) -> None: ...
    def standing(self, sources: np.ndarray, states: np.ndarray, *arrays: np.ndarray) -> None: ...
    def carried(
        self,
        sources: np.ndarray,
        course: np.ndarray,
        paths: np.ndarray,
        path_step: float,
        advection: float,
        sway: float,
        *arrays: np.ndarray,
    ) -> None: ...
