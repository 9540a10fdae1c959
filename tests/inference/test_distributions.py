import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import wakeframe as wf
from wakeframe.inference.diagnostics import effective_size, r_hat
from wakeframe.inference.distributions import Distribution
from wakeframe.inference.published import conti_2021

SCORES = np.linspace(-4, 4, 17)


@pytest.mark.parametrize(
    ("entry", "reference"),
    [
        ({"uniform": (2, 5)}, stats.uniform(2, 3)),
        ({"normal": (2, 5)}, stats.norm(2, 5)),
        ({"truncated": (1, 2, 0, 4)}, stats.truncnorm(-0.5, 1.5, 1, 2)),
        ({"truncated": (0, 1, 9, 12)}, stats.truncnorm(9, 12)),
        ({"lognormal": (np.e**0.5, (np.e**2 - np.e) ** 0.5)}, stats.lognorm(1)),
    ],
)
def test_quantiles_are_scipys(entry, reference):
    assert_allclose(Distribution(**entry).at(SCORES), reference.ppf(stats.norm.cdf(SCORES)), 1e-8)


def test_the_published_matrix_is_repaired_to_the_nearest_valid_one():
    with pytest.warns(wf.WakeframeWarning, match=r"not positive definite.*0\.053"):
        matrix = conti_2021().correlation
    assert np.linalg.eigvalsh(matrix)[0] > 0
    block = matrix[2:6, 2:6][np.triu_indices(4, 1)]
    assert_allclose(block, [-0.569, -0.185, -0.517, 0.207, -0.225, -0.448], atol=0.002)


@pytest.mark.parametrize("seed", range(4))
def test_diagnostics_are_those_of_arviz(seed):
    from arviz_stats.base import array_stats
    from scipy.signal import lfilter

    rng = np.random.default_rng(seed)
    draws = lfilter([1], [1, -0.25 * seed], rng.standard_normal((4, 600))) + rng.random((4, 1)) / 4
    assert_allclose(r_hat(draws), array_stats.rhat(draws), rtol=1e-4)
    assert_allclose(effective_size(draws), array_stats.ess(draws), rtol=0.03)
