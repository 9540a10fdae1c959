import attrs
import numpy as np
import pytest
from helpers import PRESETS
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import simpson

import wakeframe as wf
from wakeframe.examples import DECK
from wakeframe.wake.kernels import available
from wakeframe_plugins.eddy_viscosity import Fastfarm, Iec, Keck, KeckStability

WITH_STABILITY = {"type": "keck", "eddy_viscosity": "keck-stability"}


@attrs.frozen
class Constant(wf.EddyViscosity):
    nu: float = 0.02

    def ambient(self, x, flow):
        return self.nu

    def shear(self, x, flow):
        return 0.0


@attrs.frozen
class GaussianStart(wf.InitialDeficit):
    depth: float = 1e-4
    sigma: float = 0.7

    def profile(self, induction, flow):
        return wf.RadialProfile.sampled(
            lambda r: self.depth * np.exp(-(r**2) / (2 * self.sigma**2)), 6 * self.sigma, 400
        )


def momentum_deficit(wake):
    """The thrust coefficient that the returned profiles carry."""
    r = np.linspace(0, 15, 6001)
    deficit = wake.at(r)
    return 16 * simpson(deficit * (1 - deficit) * r, x=r)


@pytest.mark.parametrize("name", PRESETS)
def test_default_grid_agrees_with_a_fine_one(name):
    induction, ti = np.linspace(0.1, 0.35, 6)[:, None], np.linspace(0.03, 0.25, 5)
    x = np.linspace(2, 15, 131)
    coarse, fine = (
        wf.model(name, rotor={"induction": induction}, refinement=refinement)
        .deficit(ct=0.8, ti=ti, x=x)
        .max_deficit
        for refinement in (1, 8)
    )
    assert np.abs(coarse - fine).max() < 0.003


@pytest.mark.filterwarnings("ignore:High thrust")
@pytest.mark.parametrize("entry", [*PRESETS, WITH_STABILITY], ids=str)
@pytest.mark.parametrize("rotor", ["uniform", "joukowsky", "bem"])
@pytest.mark.slow
def test_so_it_does_behind_real_rotors_at_high_thrust_and_in_still_air(entry, rotor):
    flow = wf.turbine(openfast=DECK).flow(speed=8, ti=[0, 0.03, 0.15], stability="very-stable")
    ct, x = np.array([[0.8], [0.96], [1.05]]), np.geomspace(2, 15, 40)
    coarse, fine = (
        wf.model(entry, rotor=rotor, refinement=refinement).deficit(flow, ct=ct, x=x).max_deficit
        for refinement in (1, 8)
    )
    assert np.abs(coarse - fine).max() < 0.003


@pytest.mark.parametrize("entry", ["iec", "keck", "fastfarm", WITH_STABILITY], ids=str)
@pytest.mark.parametrize("path", ["ct", "eddy_viscosity.k2"])
def test_finite_differences_give_a_steady_slope(entry, path):
    factor, model = np.linspace(0.9, 1.1, 1001), wf.model(entry, rotor="joukowsky")
    if path != "ct":
        model = model.with_parameters({path: factor * model.parameters()[path]})
    wake = model.deficit(ct=0.7 * factor if path == "ct" else 0.7, ti=0.08, x=[4, 9])
    slope = np.diff(wake.max_deficit, axis=0)
    assert np.abs(np.diff(slope, axis=0) / slope[1:]).max() < 0.05


@pytest.mark.parametrize("closure", ["iec", "keck", "keck-c", "keck-stability", "fastfarm"])
@pytest.mark.parametrize("rotor", ["uniform", "joukowsky"])
def test_the_wake_carries_the_rotors_thrust_at_every_distance(closure, rotor):
    rng = np.random.default_rng(1)
    ct, ti = rng.uniform(0.05, 0.8, 12), rng.uniform(0, 0.3, 12)
    start = {"type": "madsen", "contraction": 0}  # plain momentum theory
    model = wf.model("dwm", rotor=rotor, initial_deficit=start, eddy_viscosity=closure)
    carried = momentum_deficit(model.deficit(ct=ct, ti=ti, x=[2, 3.3, 7, 15, 40]))
    assert_allclose(carried / ct[:, None], 1, atol=1e-3)


def test_a_weak_gaussian_spreads_as_the_diffusion_equation_says():
    model = wf.model("dwm", initial_deficit=GaussianStart(), eddy_viscosity=Constant())
    x, r = np.array([2, 5, 10, 30]), np.linspace(0, 6, 25)
    variance = 0.7**2 + 2 * 0.02 * (2 * x[:, None])
    peak = 1e-4 * 0.7**2 / variance
    wake = model.deficit(ct=0.5, ti=0.1, x=x)
    assert_allclose(wake.at(r / 2) / peak, np.exp(-(r**2) / (2 * variance)), atol=0.004)
    assert_allclose(2 * wake.radius, np.sqrt(2 * np.log(20) * variance[:, 0]), rtol=0.004)


def test_a_weak_top_hat_recovers_as_the_diffusion_equation_says():
    model = wf.model("iec", eddy_viscosity=Constant())
    x = np.array([2, 4, 8, 16])
    peak = model.deficit(ct=2e-4, ti=0.1, x=x).max_deficit
    assert_allclose(peak / 1e-4, 1 - np.exp(-1 / (4 * 0.02 * 2 * x)), rtol=0.004)


def test_a_start_with_a_hole_and_a_jet_keeps_its_momentum():
    @attrs.frozen
    class Ring(wf.InitialDeficit):
        def profile(self, induction, flow):
            return wf.RadialProfile([0, 0.2, 0.5, 1.2], [-0.1, 0, 0.5])

    wake = wf.model("keck", initial_deficit=Ring()).deficit(ct=0.8, ti=0.05, x=[2, 10])
    expected = 2 * (-0.1 * 1.1 * 0.2**2 + 0.25 * (1.2**2 - 0.5**2))
    assert_allclose(momentum_deficit(wake), expected, rtol=1e-3)
    assert wake.at(0.0)[0] < 0.5 * wake.max_deficit[0]


@pytest.mark.parametrize("base", [Iec, Keck, KeckStability, Fastfarm])
def test_a_general_closure_is_batched_and_agrees_with_the_kernel(base):
    seen = []

    @attrs.frozen
    class General(base):
        def viscosity(self, layer, flow):
            seen.append(len(layer.r))
            return super().viscosity(layer, flow)

    flow = {"ct": np.linspace(0.3, 0.9, 11), "ti": 0.1, "x": [2, 4, 10]}
    general = wf.model("keck", eddy_viscosity=General()).deficit(**flow)
    converged = wf.model("keck", eddy_viscosity=base(), refinement=6).deficit(**flow)
    assert_allclose(general.max_deficit, converged.max_deficit, atol=0.003)
    assert set(seen) == {11}


def test_a_standard_closure_is_called_once():
    calls = []

    @attrs.frozen
    class Counting(Constant):
        def ambient(self, x, flow):
            calls.append(x.shape)
            return self.nu

    wf.model("keck", eddy_viscosity=Counting()).deficit(ct=[0.5, 0.8], ti=0.1, x=[3, 10])
    assert len(calls) == 1


@pytest.mark.parametrize("instruction_set", ["avx512", "avx2", "portable"])
@pytest.mark.parametrize("closure", ["keck", "keck-stability"])
def test_instruction_sets_agree_for_any_batch_size(instruction_set, closure, monkeypatch):
    if instruction_set not in available():
        pytest.skip(f"this processor has no {instruction_set}")
    model, ct = wf.model("keck", eddy_viscosity=closure), np.linspace(0.1, 0.9, 19)
    expected = model.deficit(ct=ct, ti=0.1, x=[2, 9]).at([0, 0.5])
    monkeypatch.setenv("WAKEFRAME_SIMD", instruction_set)
    for size in (1, 3, 8, 19):
        got = model.deficit(ct=ct[-size:], ti=0.1, x=[2, 9]).at([0, 0.5])
        assert_allclose(got, expected[-size:], atol=1e-10)


@pytest.mark.parametrize("entry", ["keck", WITH_STABILITY], ids=str)
def test_threads_chunks_and_other_distances_change_no_digit(entry, monkeypatch):
    ct, model = np.linspace(0.1, 0.9, 9001), wf.model(entry)
    results = []
    for threads in "1", "3":
        monkeypatch.setenv("WAKEFRAME_THREADS", threads)
        results.append(model.deficit(ct=ct, ti=0.1, x=[3, 6]).at([0, 0.4]))
    assert_array_equal(*results)
    assert_array_equal(results[0][-1, 0], model.deficit(ct=0.9, ti=0.1, x=3).at([0, 0.4]))


@pytest.mark.parametrize("name", ["WAKEFRAME_SIMD", "WAKEFRAME_THREADS"])
def test_a_wrong_setting_is_named(name, monkeypatch):
    monkeypatch.setenv(name, "many")
    with pytest.raises(wf.InputError, match=name):
        wf.model().deficit(ct=0.8, ti=0.1, x=3)


@pytest.mark.parametrize("name", ["iec", "keck", "fastfarm"])
def test_any_allowed_constants_give_a_bounded_recovering_wake(name):
    rng = np.random.default_rng(2)
    constants = {"k1": rng.uniform(0, 1, 300) ** 3, "k2": rng.uniform(0, 0.8, 300) ** 4}
    wake = wf.model(name, eddy_viscosity=constants).deficit(
        ct=rng.uniform(0.01, 0.95, 300), ti=rng.uniform(0, 0.5, 300), x=np.geomspace(2, 500, 25)
    )
    assert np.diff(wake.max_deficit).max() < 1e-6
    profiles = wake.at(np.linspace(0, 5, 50))
    assert profiles.min() > -1e-4
    assert profiles.max() < 0.85
