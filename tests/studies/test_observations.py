"""Scores against synthetic measurements, made by the model itself."""

import datasets
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import shared, small_case
from numpy.testing import assert_allclose

import wakeframe as wf
from wakeframe.inference.scoring import predicted
from wakeframe.inputs.observations import Observations

FLOW = {"ct": 0.84, "ti": 0.107, "speed": 8.7, "shear": 0.14, "diameter": 27, "hub_height": 32.1}


def speeds(x, y, z=32.1, **changes):
    return wf.fixed_frame(wf.model("keck"), wf.Flow(**FLOW, **changes), x=x, y=y, z=z).u


def test_an_arc_from_a_file_ranks_its_own_model_first(tmp_path):
    angle = np.array([-12, -3, 0, 8])
    x, y = 4 * np.cos(np.radians(angle)), 4 * 27 * np.sin(np.radians(angle))
    ratio = np.diagonal(speeds(x, y)[..., 0]) / 8.7 + 0.002
    pd.DataFrame({"Angle [deg]": angle, "U/U0": ratio}).to_csv(tmp_path / "arc.csv", index=False)
    arc = {"file": tmp_path / "arc.csv", "x_D": 4, "error": 0.001}
    results = wf.run(small_case(models=["iec", "keck"], observations={"arc": arc}), tmp_path)
    assert results["rank"].values.tolist() == [2, 1]
    own = results.sel(model="keck", observation="arc")
    assert_allclose([own["rmse"], own["bias"], own["chi_squared"]], [0.002, -0.002, 4], rtol=1e-6)


def test_planes_from_netcdf_are_scored_and_drawn(tmp_path):
    x, y, z = [3.0, 5.0], np.linspace(-30, 30, 7), np.linspace(10, 50, 5)
    planes = xr.Dataset({"u": (("x_D", "y", "z"), speeds(x, y, z))}, {"x_D": x, "y": y, "z": z})
    planes.transpose("z", "x_D", "y").to_netcdf(tmp_path / "planes.nc")
    results = wf.run(small_case(observations={"lidar": {"file": tmp_path / "planes.nc"}}), tmp_path)
    assert results.sizes["point"] == 70
    assert results["score"] < 1e-9
    assert "best-ranked" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_direction_spread_is_the_gaussian_mean_over_directions():
    y = np.array([0, 10, 25])
    nodes, weights = np.polynomial.hermite_e.hermegauss(41)
    shifted = y[:, None] + 5 * 27 * np.radians(4) * nodes
    expected = speeds(5, shifted.ravel()).reshape(shifted.shape) @ weights / weights.sum()
    assert_allclose(speeds(5, y, direction_spread=4).ravel(), expected, rtol=1e-3)


def test_default_scores_0_040_or_better_on_nordtank_and_nibe():
    with pytest.warns(wf.WakeframeWarning, match="Near wake"):
        scores = [wf.run(case())["score"].item() for case in (datasets.nordtank, datasets.nibe)]
    assert np.mean(scores) <= 0.040


@pytest.mark.filterwarnings("ignore:High thrust")
@pytest.mark.slow
def test_the_swift_benchmarks_run_with_blades_and_fill_the_templates(tmp_path):
    keys = {"models": {"bem": {"type": "conti", "rotor": "bem"}}, "export": ["swift"]}
    wf.run(datasets.swift_benchmarks() | keys, tmp_path)
    templates = shared("data/swift/submission")
    template = xr.load_dataset(templates / "template_YYYYMMDD_uvw_2D.nc")
    for benchmark in ("neutral", "unstable", "stable"):
        assert len(list((tmp_path / "swift" / benchmark).glob("*D_steady_state.nc"))) == 9
    ours = xr.load_dataset(next(tmp_path.glob("swift/neutral/bem_*_uvw_2D_steady_state.nc")))
    assert {k: v.dims for k, v in ours.items()} == {k: v.dims for k, v in template.items()}
    assert_allclose([ours["y"], ours["z"]], [template["y"], template["z"]])
    assert ours.sizes["t"] == 1
    assert 3 < ours["U"].sel(z=32, method="nearest").min() < 6
    response, wanted = (
        pd.read_csv(next(folder.glob("*response_steady_state.txt")), comment="#", index_col=0)
        for folder in (tmp_path / "swift" / "neutral", templates)
    )
    assert list(response.index) == list(wanted.index)


@pytest.mark.parametrize("frame", ["fixed", "horizontal"])
def test_the_quick_prediction_on_an_arc_is_near_the_exact_one(frame):
    turbine = wf.turbine(diameter=80, hub_height=70, ct=0.8)
    arc = Observations(x_D=3, angle=np.linspace(-25, 25, 21), deficit=0, frame=frame)
    flow = turbine.flow(speed=8, ti=0.08, yaw=10, direction_spread=2)
    exact, quick = (
        predicted(wf.model(), 1, flow, arc.indexed_points(turbine)[0], coarse) for coarse in (0, 1)
    )
    assert 0 < np.abs(quick - exact).max() < 0.002
