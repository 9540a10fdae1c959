from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose

import wakeframe as wf
from wakeframe_plugins.sampler import SobolSeq

ANGLES = {name: {"uniform": [-np.pi, np.pi]} for name in "abc"}
NORMALS = {name: {"normal": [0, 1]} for name in "abc"}


def ishigami(x):
    return np.sin(x["a"]) * (1 + 0.1 * x["c"] ** 4) + 7 * np.sin(x["b"]) ** 2


def assert_indices(found, name, truth, tolerance):
    assert_allclose(found[name], truth, atol=tolerance)
    assert (found[f"{name}_low"] - 1e-9 <= truth).all()
    assert (found[f"{name}_high"] + 1e-9 >= truth).all()


@pytest.mark.parametrize("sampler", ["sobol", "sobol-seq"])
def test_ishigami_has_its_analytical_indices(sampler):
    found = wf.sobol_indices(ishigami, ANGLES, samples=8192, sampler=sampler, second_order=True)
    tolerance = 0.01
    assert_indices(found, "first_order", [0.3139, 0.4424, 0], tolerance)
    assert_indices(found, "total_order", [0.5576, 0.4424, 0.2437], tolerance)
    assert_allclose(found["second_order"][0], [0, 0, 0.2437], atol=2 * tolerance)


@pytest.mark.parametrize("sampler", ["latin-hypercube", "monte-carlo"])
@pytest.mark.slow
def test_intervals_of_random_samples_hold_the_truth_95_times_in_100(sampler):
    truth = {"first_order": [0.3139, 0.4424, 0], "total_order": [0.5576, 0.4424, 0.2437]}
    runs = [wf.sobol_indices(ishigami, ANGLES, sampler=sampler, seed=seed) for seed in range(40)]
    held = [(r[f"{k}_low"] <= v) & (r[f"{k}_high"] >= v) for r in runs for k, v in truth.items()]
    assert 0.9 < np.mean(held) < 0.99


def test_an_offset_changes_nothing():
    plain, offset = (
        wf.sobol_indices(lambda x, by=by: ishigami(x) + by, ANGLES, samples=64) for by in (0, 1e6)
    )
    for name in ("first_order", "total_order", "first_order_low", "total_order_high"):
        assert_allclose(offset[name], plain[name], atol=1e-8)
    assert (plain["total_order_high"] > plain["total_order_low"]).all()


def test_the_g_function_has_its_analytical_indices_and_salibs():
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    weights, names = np.array([0, 1, 4.5, 9, 99]), list("abcde")

    def g(table):
        return np.prod((np.abs(4 * table - 2) + weights) / (1 + weights), axis=1)

    parameters = {name: {"uniform": [0, 1]} for name in names}
    found = wf.sobol_indices(lambda x: g(np.column_stack([*x.values()])), parameters, samples=4096)
    parts = 1 / (3 * (1 + weights) ** 2)
    whole = np.prod(1 + parts)
    assert_indices(found, "first_order", parts / (whole - 1), 0.01)
    assert_indices(found, "total_order", parts * whole / (1 + parts) / (whole - 1), 0.01)
    problem = {"num_vars": 5, "names": names, "bounds": [[0, 1]] * 5}
    theirs = analyze(problem, g(sample(problem, 4096, seed=1)), seed=1)
    assert_allclose(found["first_order"], theirs["S1"], atol=0.01)
    assert_allclose(found["total_order"], theirs["ST"], atol=0.01)


def test_correlated_inputs_get_kucherenkos_indices():
    with pytest.warns(wf.WakeframeWarning, match="Kucherenko"):
        found = wf.sobol_indices(
            lambda x: x["a"] + x["b"], NORMALS, correlation=[["a", "b", 0.9]], samples=4096
        )
    assert "dependent" in found.attrs["method"]
    assert_indices(found, "first_order", [0.95, 0.95, 0], 0.01)  # (1 + r) / 2
    assert_indices(found, "total_order", [0.05, 0.05, 0], 0.01)  # (1 - r) / 2


def test_a_group_of_correlated_inputs_is_independent_of_the_rest():
    found = wf.sobol_indices(
        lambda x: sum(x.values()), NORMALS, correlation=[["a", "b", 0.5]], groups={"ab": ["a", "b"]}
    )
    assert "Saltelli" in found.attrs["method"]
    assert_indices(found, "first_order", [0.75, 0.25], 0.01)


def test_a_constant_has_indices_of_zero():
    found = wf.sobol_indices(lambda x: 0 * x["a"] + 0.1, NORMALS, samples=16)
    assert not found["total_order"].any()


def test_sobol_seq_is_guarded():
    with pytest.raises(wf.InputError, match="40 dimensions"):
        SobolSeq().uniforms(8, 41, 1)
    shapes = [(256, 3), (100, 9), (256, 3), (64, 40)] * 2
    alone = [SobolSeq().uniforms(*shape, 1) for shape in shapes]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda shape: SobolSeq().uniforms(*shape, 1), shapes))
    assert all(map(np.array_equal, alone, together))
    assert 0 < alone[0].min() < alone[0].max() < 1
    assert all(len(set(strips)) == 256 for strips in alone[0].T * 256 // 1)  # one in each strip
