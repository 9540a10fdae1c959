import numpy as np
import pytest

import wakeframe as wf
from wakeframe.lidar.inflow import wakes
from wakeframe.lidar.inflow.beam_spectra import LENGTH_SCALES, BeamSpectra
from wakeframe.registry.building import Builder
from wakeframe.registry.catalogue import current


def spectra_of(gamma, **lidar):
    return BeamSpectra(Builder(current()).plugin(wf.Lidar, {"type": "custom", **lidar}), gamma)


def test_point_variances_are_those_of_the_tensor():
    """The values are hipersim's tensor integrated at gamma 3.9, in units of alpha (eps L)^(2/3)."""
    along = np.column_stack([np.eye(3), [0.6, 0, 0.8], [-0.6, 0, 0.8]])
    point, probed = spectra_of(3.9).seen(along, np.full(5, 100.0))
    slanted = [0.36 * 2.217 + 0.64 * 0.603 + sign * 0.96 * 0.534 for sign in (-1, 1)]
    assert point.sum(axis=1) == pytest.approx([2.217, 1.128, 0.603, *slanted], rel=0.02)
    assert probed[:, 0] == pytest.approx(point)


@pytest.mark.parametrize("along", [(1, 0, 0), (0.8, 0.6, 0), (0.6, 0, 0.8)])
def test_a_gaussian_probe_in_isotropic_turbulence(along):
    """There a beam in any direction sees the one-point spectrum of u, damped in closed form."""
    spectra = spectra_of(0, probe="pulsed", gate_length=0.1, pulse_length=30)
    point, probed = spectra.seen(np.array(along, float)[:, None], np.array([200.0]))
    k1, width = np.geomspace(1e-6, 1e4, 2000), 30 / np.sqrt(8 * np.log(2))
    for index in (9, 15, 20):
        energy = k1 * wf.mann_spectra(k1, length_scale=LENGTH_SCALES[index], gamma=0)[0]
        expected = energy @ np.exp(-((k1 * width) ** 2)) / energy.sum()
        assert probed[0, index].sum() / point.sum() == pytest.approx(expected, rel=0.02)


def test_thresholds_are_the_99th_percentiles():
    values = np.random.default_rng(1).normal(0.1, 0.2, 200_000)
    limits = np.quantile(values, [0.01, 0.99])
    assert wakes.normal_limits(values) == pytest.approx(limits, abs=0.005)
    assert wakes.log_normal_limit(np.exp(values)) == pytest.approx(np.exp(limits[1]), 0.005)
