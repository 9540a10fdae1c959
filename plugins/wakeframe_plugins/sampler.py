"""Ways to fill the unit cube."""

import threading
import warnings

import attrs
import numpy as np

import wakeframe as wf

_LOCK = threading.Lock()  # sobol_seq keeps its place in the sequence in global variables
BITS = 30


@attrs.frozen
class Sobol(wf.Sampler):
    """SciPy's scrambled Sobol sequence. It is most even if the count is a power of 2."""

    reference = "Sobol (1967), with the direction numbers of Joe and Kuo (2008)"

    def uniforms(self, count: int, dimensions: int, seed: int) -> wf.Array:
        from scipy.stats import qmc

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The balance properties")
            return qmc.Sobol(dimensions, seed=seed).random(count)


@attrs.frozen
class SobolSeq(wf.Sampler):
    """The package sobol-seq. It cannot scramble, so each seed flips its own choice of bits."""

    reference = "Bratley and Fox (1988)"

    def uniforms(self, count: int, dimensions: int, seed: int) -> wf.Array:
        import sobol_seq

        if dimensions > 40:
            raise wf.InputError(
                f"sobol-seq has 40 dimensions, but {dimensions} are needed; Sobol indices take two "
                "for each parameter. Choose `sobol`.",
                "sampler",
            )
        with _LOCK:
            points = np.array([sobol_seq.i4_sobol(dimensions, index)[0] for index in range(count)])
        flips = np.random.default_rng(seed).integers(2**BITS, size=dimensions)
        return ((np.rint(points * 2**BITS).astype(np.int64) ^ flips) + 0.5) / 2**BITS


@attrs.frozen
class LatinHypercube(wf.Sampler):
    """One point in each of `count` equal strips of every parameter."""

    reference = "McKay, Beckman and Conover (1979)"

    def uniforms(self, count: int, dimensions: int, seed: int) -> wf.Array:
        from scipy.stats import qmc

        return qmc.LatinHypercube(dimensions, seed=seed).random(count)


@attrs.frozen
class MonteCarlo(wf.Sampler):
    """Independent random points."""

    def uniforms(self, count: int, dimensions: int, seed: int) -> wf.Array:
        return np.random.default_rng(seed).random((count, dimensions))
