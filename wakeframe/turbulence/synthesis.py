"""What all random fields share: their noise, and their way from frequency to time.

The work is cut into pieces of a fixed size, each with noise of its own, so that a seed gives the
same field on any number of threads.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from wakeframe.core.parallel import for_all
from wakeframe.interfaces.box import Box, Grid

COLUMNS = 16  # points that are transformed to time together: two cache lines of each row


def noise(shape: tuple[int, ...], seed: int, *piece: int) -> np.ndarray:
    """Standard normal numbers, in single precision."""
    source = np.random.SFC64(np.random.SeedSequence(seed, spawn_key=piece))
    return np.random.Generator(source).standard_normal(shape, np.float32)


def synthesised(grid: Grid, amplitudes: Callable[[slice], Any], lines_per_piece: int) -> Box:
    """A periodic box with no mean at any point.

    amplitudes(lines): complex, on (3, lines, y, z), for these multiples of 1 / duration.
    """
    from scipy import fft

    lines, points = grid.steps // 2 + 1, len(grid.y) * len(grid.z)
    spectrum = np.empty((3, lines, points), np.complex64)
    spectrum[:, 0] = 0

    def fill(first: int) -> None:
        chosen = slice(first, min(first + lines_per_piece, lines))
        spectrum[:, chosen] = amplitudes(chosen).reshape(3, -1, points)

    for_all(fill, range(1, lines, lines_per_piece))
    velocity = np.empty((3, grid.steps, points), np.float32)

    def transform(first: int) -> None:
        for component in range(3):
            chosen = np.s_[component, :, first : first + COLUMNS]
            close = np.ascontiguousarray(spectrum[chosen])  # long strides would thrash the cache
            velocity[chosen] = fft.irfft(close, grid.steps, axis=0, norm="forward")

    for_all(transform, range(0, points, COLUMNS))
    return Box(velocity.reshape(3, *grid.shape), grid)
