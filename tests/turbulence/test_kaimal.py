import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import csd, welch

import wakeframe as wf
from wakeframe.turbulence.veers import _torus_weights

SPEED, SIGMA = 10.0, np.array([[1.0], [0.8], [0.5]])
LENGTHS = 42 * np.array([[8.1], [2.7], [0.66]])
GRID = wf.Grid(y=10.0 * np.arange(7), z=40 + 8.0 * np.arange(6), dt=0.5, steps=2**14)


@pytest.fixture(scope="module")
def series():
    flow = wf.Flow(ct=0.8, ti=0.1, speed=SPEED, hub_height=90)
    entry = {"type": "kaimal", "scale": "spectrum"}
    boxes = [wf.turbulence_box(entry, flow, GRID, seed).velocity for seed in range(3)]
    return np.moveaxis(np.concatenate(boxes, axis=1), 1, -1)


def test_the_spectra_are_the_standards(series):
    f, spectra = welch(series, 2, nperseg=512)
    wanted = 4 * SIGMA**2 * LENGTHS / SPEED / (1 + 6 * f * LENGTHS / SPEED) ** (5 / 3)
    ratio = (spectra.mean(axis=(1, 2)) / wanted)[:, 3:-1]
    assert_allclose(ratio, 1, atol=0.2)
    assert_allclose(ratio.mean(axis=1), 1, atol=0.01)


@pytest.mark.parametrize(("dj", "dk"), [(1, 0), (0, 2), (3, 3), (6, 5)])
def test_all_three_components_have_the_coherence(series, dj, dk):
    a, b = series[:, dj:, dk:], series[:, : 7 - dj, : 6 - dk]
    f, cross = csd(a, b, 2, nperseg=512)
    own = welch(series, 2, nperseg=512)[1].mean(axis=(1, 2))
    r = np.hypot(10 * dj, 8 * dk)
    wanted = np.exp(-12 * np.hypot(f * r / SPEED, 0.12 * r / LENGTHS))
    misses = (cross.real.mean(axis=(1, 2)) / own - wanted)[:, 2:42]
    assert_allclose(misses.reshape(3, 4, 10).mean(axis=2), 0, atol=0.06)


@pytest.mark.parametrize("rate", [0.002, 0.03, 0.3, 5])
def test_the_embedding_is_exact(rate):
    weights = _torus_weights(GRID, np.array([[[rate]]]))[0].astype(float)
    r = np.hypot(GRID.y[:, None], GRID.z - 40)
    assert_allclose(np.fft.fft2(weights**2).real[:7, :6], np.exp(-rate * r), atol=4e-4)
