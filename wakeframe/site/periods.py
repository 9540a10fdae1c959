"""Means and covariances of records, for all averaging periods at once."""

import numpy as np

from wakeframe.core.parameters import Array

SPIKE_RUN = 3  # samples; a longer excursion is weather
MAD_TO_STD = 1.4826


class Periods:
    """Samples in rising time, grouped by period. Results have one value for each period."""

    def __init__(self, seconds: Array, period_of_sample: np.ndarray) -> None:
        self.starts = np.flatnonzero(np.diff(period_of_sample, prepend=period_of_sample[0] - 1))
        self.sizes = np.diff(self.starts, append=len(seconds))
        self.numbers = period_of_sample[self.starts]
        self.seconds = seconds

    def count(self, valid: np.ndarray) -> np.ndarray:
        if len(self.starts) == len(valid):  # a logger's own periods
            return valid.astype(np.int64)
        return np.add.reduceat(valid, self.starts, dtype=np.int64)

    def mean(self, values: Array) -> Array:
        """Of the values that are not NaN; NaN if there are none."""
        if len(self.starts) == len(values):
            return values
        totals = np.add.reduceat(values, self.starts)
        if not np.isnan(totals).any():
            return totals / self.sizes
        valid = ~np.isnan(values)
        counts = self.count(valid)
        totals = np.add.reduceat(np.where(valid, values, 0), self.starts)
        return totals / np.where(counts > 0, counts, np.nan)

    def covariance(self, series: list[Array], detrend: bool) -> tuple[Array, Array]:
        """Means (period, n) and covariances (period, n, n), of the samples valid in all series."""
        table = np.stack([*series, self.seconds])
        means = np.full((len(self.starts), len(table)), np.nan)
        moments = np.full((len(self.starts), len(table), len(table)), np.nan)
        for index, block in enumerate(np.split(table, self.starts[1:], axis=1)):
            if np.isnan(block.sum()):
                block = block[:, ~np.isnan(block).any(axis=0)]
            if block.shape[1]:
                means[index] = block.mean(axis=1)
                block = block - means[index, :, None]
                moments[index] = block @ block.T / block.shape[1]
        if detrend:  # taking out a straight line takes out each series' covariance with time
            with_time = moments[:, -1] / np.sqrt(np.maximum(moments[:, -1, -1:], 1e-300))
            moments = moments - with_time[:, :, None] * with_time[:, None, :]
        return means[:, :-1], moments[:, :-1, :-1]

    def despiked(self, values: Array, threshold: float) -> tuple[Array, np.ndarray]:
        """NaN for short runs far from the period's median, and the count of those in each period.

        "Far" is `threshold` robust standard deviations, from the median absolute deviation.
        """
        far = np.zeros(len(values), bool)
        for start, size in zip(self.starts, self.sizes, strict=True):
            block = values[start : start + size]
            some = block[:: max(size // 1500, 1)]  # enough for a median
            some = some[~np.isnan(some)]
            if len(some) >= 30:
                centre = _middle(some)
                limit = threshold * MAD_TO_STD * _middle(np.abs(some - centre))
                far[start : start + size] = np.abs(block - centre) > (limit or np.inf)
        where = np.flatnonzero(far)
        if len(where):
            run = np.cumsum(np.diff(where, prepend=-2) > 1)
            where = where[np.bincount(run)[run] <= SPIKE_RUN]
            values = values.copy()
            values[where] = np.nan
        period = np.searchsorted(self.starts, where, side="right") - 1
        return values, np.bincount(period, minlength=len(self.starts))


def _middle(values: Array) -> float:
    return float(np.partition(values, len(values) // 2)[len(values) // 2])
