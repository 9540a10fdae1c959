import datasets
import numpy as np
import pandas as pd
from helpers import shared
from numpy.testing import assert_allclose

import wakeframe as wf


def test_the_grid_converged_solutions_are_matched():
    table = pd.read_csv(shared("data/wakes/converged_deficits.csv"))
    assert len(table) == 50
    for row in table.itertuples():
        wake = datasets.wake_of(row)
        assert abs(wake.max_deficit - row.max_deficit) < 0.003, row
        assert abs(2 * wake.radius - row.wake_radius_R) < 0.02, row


def test_conti_matches_the_neutral_swift_benchmark():
    """Doubrawa et al. (2019), sections 3.1 and 3.2."""
    wake = wf.model("conti").deficit(ct=0.84, ti=0.107, x=[2, 3])
    assert_allclose(wake.max_deficit, [0.60, 0.56], atol=0.03)


def test_contis_spread_of_the_deficit_is_reproduced():
    """Conti et al. (2021), section 5.2.1: 3 % at TI 0.07 and 6 % at 0.14."""
    covariance = np.outer([0.017, 0.003], [0.017, 0.003]) * [[1, -0.73], [-0.73, 1]]
    k = np.random.default_rng(3).multivariate_normal([0.081, 0.015], covariance, 2000)
    model = wf.model("conti", eddy_viscosity={"k1": k[:, :1], "k2": k[:, 1:]})
    deficit = model.deficit(ct=0.84, ti=[0.07, 0.14], x=5).max_deficit
    assert_allclose(deficit.std(axis=0) / deficit.mean(axis=0), [0.03, 0.06], atol=0.01)
