"""Whether Markov chains can be trusted: Vehtari et al. (2021). Draws are on (chain, draw)."""

import numpy as np

from wakeframe.core.parameters import Array


def _ranked_halves(draws: Array) -> Array:
    """Each chain cut in two, and the ranks of all draws as normal scores."""
    from scipy.special import ndtri

    half = draws.shape[1] // 2
    halves = np.vstack([draws[:, :half], draws[:, -half:]])
    ordered = np.sort(halves, axis=None)
    ranks = (ordered.searchsorted(halves) + ordered.searchsorted(halves, "right") + 1) / 2
    return ndtri((ranks - 0.375) / (halves.size + 0.25))


def _variances(halves: Array) -> tuple[float, float]:
    """Within the chains, and in all."""
    within = max(halves.var(axis=1, ddof=1).mean(), 1e-300)
    return within, within * (1 - 1 / halves.shape[1]) + halves.mean(axis=1).var(ddof=1)


def r_hat(draws: Array) -> float:
    """The worse of that for the bulk and that for the tails."""
    pairs = (_variances(_ranked_halves(one)) for one in (draws, np.abs(draws - np.median(draws))))
    return max(float(np.sqrt(min(whole / within, 1e6))) for within, whole in pairs)


def effective_size(draws: Array) -> float:
    """Of the bulk, from the autocorrelation up to where Geyer's pairs turn negative."""
    halves = _ranked_halves(draws)
    count, (within, whole) = halves.shape[1], _variances(halves)
    power = np.abs(np.fft.rfft(halves - halves.mean(axis=1, keepdims=True), 2 * count)) ** 2
    covariance = np.fft.irfft(power).mean(axis=0)[: count - count % 2] / count
    correlation = np.append(1, 1 - (within - covariance[1:]) / whole)
    pairs = np.minimum.accumulate(correlation.reshape(-1, 2).sum(axis=1)).clip(0)
    return float(halves.size / max(2 * pairs.sum() - 1, 1 / np.log10(halves.size)))
