"""Inputs on which wake tools commonly go wrong."""

import warnings

import numpy as np
import pytest
from helpers import PRESETS, small_case
from numpy.testing import assert_allclose

import wakeframe as wf

each_preset = pytest.mark.parametrize("name", PRESETS)


def with_warnings(work):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return work(), [str(w.message) for w in caught if w.category is not ImportWarning]


@each_preset
def test_high_thrust_is_continuous_and_warns_once(name):
    ct = np.linspace(0.9, 1.3, 9001)
    wake, said = with_warnings(lambda: wf.model(name).deficit(ct=ct, ti=0.1, x=[2, 5]))
    assert [message[:11] for message in said] == ["High thrust"]
    assert 0.2 < wake.max_deficit.min() < wake.max_deficit.max() < 0.85
    assert np.abs(np.diff(wake.max_deficit, axis=0)).max() < 5e-4


@each_preset
def test_no_thrust_and_a_calm_leave_no_wake(name):
    flow = wf.Flow(ct=[0, 0.8, 0.05, 0.8], ti=[0.1, 0.1, 0.1, 0], speed=[8, 0, 8, 8])
    frame = wf.fixed_frame(wf.model(name), flow, x=4, y=0)
    assert_allclose(frame.u_eff[:2, 0], [8, 0])
    assert_allclose(frame.sigma_eff[:2, 0], [0.8, 0])
    assert 0 < frame.max_deficit_fixed[2] < 0.03
    assert 0.4 < frame.max_deficit_fixed[3] < 0.6


def test_ti_in_per_cent_is_refused_with_the_fraction():
    with pytest.raises(wf.InputError, match=r"ti: .*fraction.*0\.107"):
        wf.model().deficit(ct=0.8, ti=10.7, x=5)


def test_a_whole_run_warns_once_about_the_near_wake():
    results, said = with_warnings(lambda: wf.run(small_case(distances=[1.2], models=PRESETS[:3])))
    assert [message[:9] for message in said] == ["Near wake"]
    assert_allclose(results["max_deficit"], 0.6, atol=0.001)
    assert "Near wake" in results.attrs["warnings"]


@each_preset
def test_a_wind_tunnel_rotor_has_the_same_normalised_wake(name):
    def normalised(diameter):
        flow = wf.Flow(ct=0.8, ti=0.1, shear=0.2, diameter=diameter, hub_height=0.8 * diameter)
        frame = wf.fixed_frame(wf.model(name), flow, x=[3, 8], y=diameter * np.array([0, 0.5, 1]))
        return frame.u, frame.u_std

    assert_allclose(normalised(1.2), normalised(240), rtol=1e-8)


def test_a_large_batch_is_solved_in_bounded_chunks():
    sizes = []

    class Watched(wf.Rotor):
        def axial_induction(self, flow):
            sizes.append(flow.wakes)
            return wf.RadialProfile.top_hat(0.2)

    wake = wf.model(rotor=Watched()).deficit(ct=np.full((200, 100), 0.6), ti=0.1, x=[2, 3])
    assert wake.max_deficit.shape == (200, 100, 2)
    assert sum(sizes) == 20_000 > 2 * max(sizes)
