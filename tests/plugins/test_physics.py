import attrs
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import wakeframe as wf
from wakeframe_plugins import eddy_viscosity, initial_deficit, meandering, rotor
from wakeframe_plugins.formulas import filters

FLOW = wf.Flow(ct=[[0.84]], ti=[[0.1]], speed=8, diameter=27, hub_height=32.1)
UNIFORM = wf.RadialProfile.top_hat(0.3)


@pytest.mark.parametrize(
    ("start", "deficit", "radius"),
    [
        (initial_deficit.Madsen(), 0.6, 0.9595 * np.sqrt(0.7 / 0.4)),
        (initial_deficit.Iec(), 0.6, 0.9595 * np.sqrt((1 + 1 / np.sqrt(0.16)) / 2)),
        (initial_deficit.Keck(), 0.63, np.sqrt(0.7 / (1 - 1.98 * 0.3))),
        (initial_deficit.Fastfarm(), 0.54, np.sqrt(0.7 / 0.46)),
    ],
)
def test_starts_by_hand_at_any_number_of_annuli(start, deficit, radius):
    for induction in (UNIFORM, wf.RadialProfile.sampled(lambda r: 0.3 + 0 * r)):
        profile = start.profile(induction, FLOW)
        assert_allclose(profile.values, deficit)
        assert_allclose(profile.edges[0, -1], radius)


def test_fastfarm_starts_as_a_gaussian_at_very_high_thrust():
    saturated = wf.RadialProfile.top_hat(0.4)
    start = initial_deficit.Fastfarm().profile(saturated, attrs.evolve(FLOW, ct=[[1.2]]))
    r = (start.edges[0, 1:] + start.edges[0, :-1]) / 2
    assert_allclose(start.values[0], (3 / 1.88 + 2) / 10 * np.exp(-((r / 1.52) ** 2)))


def test_joukowsky_carries_the_thrust_and_unloads_root_and_tip():
    a = rotor.Joukowsky().axial_induction(attrs.evolve(FLOW, ct=[[0.7]]))
    assert_allclose(wf.RadialProfile(a.edges, 4 * a.values * (1 - a.values)).mean(), 0.7)
    assert max(a.values[0, 0], a.values[0, -1]) < 0.5 * a.values[0, 25]


def test_a_flat_table_is_the_uniform_rotor():
    table = {"type": "table", "radius": [0, 1], "induction": [0.3, 0.3]}
    flat, uniform = (wf.model(rotor=r).deficit(ct=0.84, ti=0.1, x=5) for r in (table, "uniform"))
    assert_allclose(flat.max_deficit, uniform.max_deficit)


def test_filters_are_continuous_and_reach_one():
    x = np.linspace(0, 60, 60001)
    for function in (filters.linear_f1, filters.iec_f1, filters.iec_f2, filters.keck_f2):
        assert np.abs(np.diff(function(x))).max() < 5e-4
        assert_allclose(function(x)[-1], 1, atol=1e-4)


def test_iec_and_egmond_coincide():
    iec, egmond = (wf.model(n).deficit(ct=0.8, ti=[0.05, 0.2], x=[4, 9]) for n in ("iec", "egmond"))
    assert_allclose(iec.max_deficit, egmond.max_deficit)


def test_keck_c_couples_to_the_ambient_turbulence():
    flow = attrs.evolve(FLOW, ti=[[0.06], [0.16]])
    coupling = eddy_viscosity.KeckC().ambient(np.array([[10.0]]), flow) / (0.0924 * flow.ti)
    assert_allclose(coupling[:, 0], [2.30, 1.11], atol=0.005)


def test_keck_stability_adds_the_azimuthal_mean_of_the_ambient_shear():
    flow = attrs.evolve(FLOW, stability="stable", hub_height=70)
    mixing, shear = (0.611 + 0.716) / 2, 0.1 * (1.670 + 1.427) / 2
    p, one = np.array([[0.0, 0.05, 0.12, 0.4]]), np.ones((1, 1))
    layer = wf.ShearLayer(
        x=200 * one, r=p, deficit=p, gradient=p, radius=2 * one, max_deficit=0.3 * one
    )
    total = np.abs(p.T + shear * np.sin(np.linspace(0, 2 * np.pi, 20001)[1:])).mean(axis=1)
    plain = 0.0919 * mixing * 0.1 + 0.0178 * np.maximum(4 * p, 0.6)
    expected = plain * np.maximum(1, total * p / (p**2 + 2 * shear * 0.025**2))
    assert_allclose(eddy_viscosity.KeckStability().viscosity(layer, flow), expected, rtol=1e-6)


def test_fastfarm_scales_with_the_lowest_speed_and_the_rotors_radius():
    p, one = np.array([[0.1, 0.9]]), np.ones((1, 1))
    layer = wf.ShearLayer(
        x=28 * one, r=p, deficit=p, gradient=p, radius=2 * one, max_deficit=0.3 * one
    )
    expected = 0.005 + 0.016 * (0.2 + 0.8 * 0.5**0.1) * np.array([[0.7, 0.9]])
    assert_allclose(eddy_viscosity.Fastfarm().viscosity(layer, FLOW), expected)


@pytest.mark.parametrize("eddy_size", [2, 3.5])
@pytest.mark.parametrize("measured", [{}, {"sigma_v": 0.77, "sigma_w": 0.5}])
def test_statistical_meandering_integrates_the_kaimal_spectra(eddy_size, measured):
    sigmas = measured.values() or (0.64, 0.4)
    spread = meandering.Statistical(eddy_size=eddy_size).spread(10, attrs.evolve(FLOW, **measured))
    for got, sigma, factor in zip(spread, sigmas, (2.7, 0.66), strict=True):
        t = factor * 0.7 * 32.1 / 8
        share = quad(lambda f, t=t: 4 * t / (1 + 6 * f * t) ** (5 / 3), 0, 8 / (eddy_size * 27))[0]
        assert_allclose(got, sigma * np.sqrt(share) * 10 / 8)


def test_contis_added_turbulence_has_two_peaks_at_low_turbulence_and_one_at_high():
    """Conti et al. (2021), Fig. 11 b and c."""
    flow = wf.Flow(ct=0.84, ti=[0.07, 0.12], shear=[0.25, 0.1], diameter=27, hub_height=32.1)
    model = wf.model("conti", initial_deficit="keck", meandering="none")
    frame = wf.fixed_frame(model, flow, x=2.5, y=np.linspace(0, 27, 55))
    low, high = (np.sqrt(frame.variance_added) / frame.u)[:, 0, :, 0]
    assert low.max() > 1.3 * low[0]
    assert high.max() < 1.15 * high[0]
