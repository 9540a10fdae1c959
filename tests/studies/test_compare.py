import numpy as np
import pytest
import xarray as xr
from helpers import shared, small_case
from numpy.testing import assert_allclose

import wakeframe as wf


@pytest.mark.slow
def test_the_reference_case_runs_as_written():
    results = wf.run(shared("cases/compare.yaml"))
    for name in ("max_deficit", "u_eff", "sigma_eff"):
        assert results[name].dims == ("model", "condition", "x")
    for name in ("deficit", "u", "u_std"):
        assert results[name].dims == ("model", "condition", "x", "y", "z")
    assert_allclose(results["x"], [54, 81, 108, 135])
    assert_allclose(results["deficit"].sel(y=0, z=32.1), results["max_deficit"], atol=1e-6)
    still = results.sel(model="mine")
    ambient = still["speed"] * (still["z"] / 32.1) ** still["shear"]
    xr.testing.assert_allclose(still["u"], (1 - still["deficit"]) * ambient)
    assert_allclose(still["u_std"] - still["ti"] * still["speed"], 0, atol=1e-7)
    parts = sum(results[f"variance_{part}"] for part in ("ambient", "meandering", "added"))
    assert_allclose(parts, results["u_std"] ** 2)


def test_a_case_without_models_or_grid_uses_the_default_and_covers_the_wake():
    case = small_case(distances=[12, 3])
    del case["models"], case["y"], case["z"]
    results = wf.run(case)
    assert list(results["model"].values) == ["default"]
    assert results["deficit_fixed"].isel(y=[0, -1]).max() < 1e-3
    assert results["z"].min() > 0
    assert_allclose(results["deficit"].sel(y=0, z=32.1), results["max_deficit"], atol=1e-6)


def test_a_list_of_values_sweeps_a_parameter():
    sweep = {"type": "keck", "eddy_viscosity.k1": [0.05, 0.0914]}
    results = wf.run(small_case(models={"keck": "keck", "mine": sweep}))
    assert list(results["model"].values) == ["keck", "mine (k1=0.05)", "mine (k1=0.0914)"]
    assert_allclose(results["u_std"][2], results["u_std"][0])
    assert results["max_deficit"][1] > results["max_deficit"][0]


def test_the_stored_case_repeats_the_run(tmp_path):
    table = {"type": "table", "radius": [0, 1], "induction": [0.1, 0.3]}
    models = {"a": {"type": "conti", "rotor": table, "meandering.eddy_size": [1, 3]}}
    first = wf.run(small_case(models=models, observations={"o": {"x_D": 3, "u": 5}}))
    (tmp_path / "again.yaml").write_text(first.attrs["case"])
    xr.testing.assert_equal(wf.run(tmp_path / "again.yaml"), first)


@pytest.mark.parametrize(
    ("frame", "quantity", "variable", "scale"),
    [
        ("fixed", "u", "u", 8.7),
        ("fixed", "u_std", "u_std", 8.7),
        ("fixed", "deficit", "deficit_fixed", 1),
        ("horizontal", "deficit", "deficit_horizontal", 1),
        ("meandering", "deficit", "deficit", 1),
    ],
)
def test_synthetic_measurements_rank_their_own_model_first(frame, quantity, variable, scale):
    case = small_case(models=["iec", "keck"], z=[25, 40])
    truth = wf.run(case)[variable].sel(model="keck").squeeze()
    values = [truth.values[1, 0] + 0.01 * scale, truth.values[0, 1] - 0.003 * scale]
    measured = {"frame": frame, "x_D": 3, "y": [10, 0], "z": [25, 40], quantity: values}
    results = wf.run(case | {"observations": {"synthetic": measured}})
    assert list(results["rank"].values) == [2, 1]
    assert_allclose(results["rmse"][1], np.sqrt((0.01**2 + 0.003**2) / 2))
    assert_allclose(results["bias"][1], -0.0035)
