import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from rainflow import count_cycles

import wakeframe as wf
from wakeframe.loads.indicators import indicators, lifetime, response_surface, weibull_shares


def counted(series):
    ranges, counts = wf.rainflow(series)
    return pd.Series(counts).groupby(ranges).sum().to_dict()


def test_the_example_of_astm_e1049():
    assert counted([-2, 1, -3, 5, -1, 3, -4, 4, -2]) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}


@pytest.mark.parametrize(
    ("series", "cycles"),
    [
        ([0, 1], {1: 0.5}),
        ([0, 0, 0.5, np.nan, 1, 1], {1: 0.5}),
        ([0, 1, 0], {1: 1}),
        ([2, 2], {}),
        ([], {}),
    ],
)
def test_short_series(series, cycles):
    assert counted(series) == cycles


def test_a_sine_at_1_hz_is_its_own_equivalent_load():
    sine = 3e30 * np.cos(2 * np.pi * np.arange(601) / 20)
    assert_allclose(wf.equivalent_load(sine, wohler=12, cycles=30), 6e30)


@pytest.mark.parametrize("seed", range(5))
def test_the_cycles_add_up_to_the_whole_way(seed):
    series = np.random.default_rng(seed).integers(9, size=200)
    ranges, counts = wf.rainflow(series)
    assert 2 * ranges @ counts == np.abs(np.diff(series)).sum()


@pytest.mark.parametrize("seed", range(5))
def test_long_series_with_ties_count_as_in_the_rainflow_library(seed):
    series = np.random.default_rng(seed).integers(-4, 5, size=3000).cumsum() % 40
    assert counted(series) == dict(count_cycles(series.tolist()))


def test_indicators_by_hand():
    predicted, measured = (
        xr.DataArray(v, dims="period") for v in ([2, 4, 9, 5], [1, 2, 3, np.nan])
    )
    found = indicators(predicted, measured)
    assert_allclose(found.to_array(), [2.5, 0.5, np.corrcoef([2, 4, 9], [1, 2, 3])[0, 1] ** 2, 3])


def test_a_plane_is_recovered_and_a_constant_input_has_no_slope():
    inputs = np.array([[0, 0, 7], [2, 0, 7], [0, 5, 7], [2, 5, 7.0]])
    slopes = response_surface(inputs, 6.5 + inputs @ [[1], [1], [0]])
    assert_allclose(slopes[:, 0], [0.2, 0.5, np.nan])


def test_a_lifetime_is_the_weibull_moment():
    from scipy.special import gamma

    speed = np.arange(0.0, 60, 2)
    values = xr.DataArray(speed, dims="period")
    shares = weibull_shares(speed, xr.ones_like(values), 10, 2)
    found, share = lifetime(values, shares, xr.DataArray(4))
    assert_allclose([found, share], [10 * gamma(3) ** 0.25, 1], rtol=0.003)
