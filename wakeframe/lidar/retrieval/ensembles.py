"""Running sums over scans, whose size does not grow with their number."""

from collections.abc import Sequence

import numpy as np

from wakeframe.core.parameters import Array
from wakeframe.lidar.retrieval.gridding import Cells, Cut

Shift = tuple[float, float]

SMOOTHING = 1.0  # cells, over which the variance is pooled
LEAST_SAMPLES = 8


class Sums:
    """Of the deficit at one distance, in one frame."""

    def __init__(self, cells: Cells) -> None:
        self.cells, self.scans = cells, 0
        self._blocks = np.zeros((6, *cells.shape))  # count, sum, 1, count^2, count sum, sum^2
        self._points = np.zeros((5, cells.shape[0] * cells.shape[1]))

    def add(self, cuts: Sequence[Cut], planes: Array, shifts: Sequence[Shift]) -> None:
        """One block of scans, which are too close in time to count as independent."""
        self.scans += len(cuts)
        count, total = np.isfinite(planes).sum(axis=0), np.nansum(planes, axis=0)
        self._blocks += [count, total, count > 0, count**2, count * total, total**2]
        # Interpolation smooths, so the variance is taken from the points themselves.
        cells = [cut.cells_of(self.cells, shift) for cut, shift in zip(cuts, shifts, strict=True)]
        index = np.concatenate(cells)
        deficit = np.concatenate([cut.deficit for cut in cuts])
        within = np.concatenate(
            [np.nan * c.deficit if c.probe_variance is None else c.probe_variance for c in cuts]
        )
        terms = (None, deficit, deficit**2, np.isfinite(within), np.nan_to_num(within))
        for sums, term in zip(self._points, terms, strict=True):
            sums += np.bincount(index + 1, term, len(sums) + 1)[1:]

    def merge(self, other: "Sums") -> None:
        self.scans += other.scans
        self._blocks += other._blocks
        self._points += other._points

    def mean(self) -> Array:
        """NaN where fewer than a quarter of the scans saw the cell."""
        count, total = self._blocks[:2]
        return total / np.where((count > 0) & (count >= self.scans / 4), count, np.nan)

    def error(self) -> Array:
        """The mean's standard error, from the scatter between the blocks."""
        count, _, blocks, counts, products, squares = self._blocks
        mean = self.mean()
        scatter = np.maximum(squares - 2 * mean * products + mean**2 * counts, 0)
        error_of_sum = np.sqrt(scatter * blocks / np.where(blocks > 1, blocks - 1, np.nan))
        return error_of_sum / np.maximum(count, 1)

    def variances(self) -> tuple[Array, Array]:
        """As the lidar sees it, and that within its probe volume."""
        count, total, squares, spectra, within = self._points.reshape(5, *self.cells.shape)
        scatter = np.maximum(squares - total**2 / np.maximum(count, 1), 0)
        return self._pooled(scatter, np.maximum(count - 1, 0)), self._pooled(within, spectra)

    def _pooled(self, total: Array, count: Array) -> Array:
        """Smoothed over neighbouring cells, and interpolated to those that no beam met."""
        from scipy.ndimage import gaussian_filter

        sums, counts = (gaussian_filter(one, SMOOTHING, mode="constant") for one in (total, count))
        j, k = np.nonzero((count > 0) & (counts * 2 * np.pi * SMOOTHING**2 >= LEAST_SAMPLES))
        filled = Cut(self.cells.y[j], self.cells.z[k], sums[j, k] / counts[j, k]).on(self.cells)
        return np.where(np.isnan(self.mean()), np.nan, filled)
