import datasets
import numpy as np
import pytest
import xarray as xr
from helpers import cli, has_idle_keys, shared
from numpy.testing import assert_allclose

import wakeframe as wf


def case(diameter, hub_height, wind, **keys):
    return {
        "study": "virtual_lidar",
        "turbine": {"diameter": diameter, "hub_height": hub_height, "ct": 0.8},
        "conditions": {"usual": wind},
        "model": {"type": "keck-c", "meandering": "passive-tracer"},
    } | keys


@pytest.mark.slow
def test_the_example_goes_from_hpl_files_to_a_ranking(tmp_path):
    assert cli("run", "--example", "lidar", "-o", tmp_path).exit_code == 0
    results = xr.load_dataset(tmp_path / "results.nc")
    assert results["rank"].sel(model="keck-c") == 1
    written = tmp_path / "scans/fast-sweep/usual_seed1"
    assert list(written.glob("*.hpl")) and list(written.glob("*.nc"))
    again = wf.run(written / "retrieve.yaml")
    xr.testing.assert_equal(again[["centre_y", "score"]], results[["centre_y", "score"]])


@pytest.mark.slow
def test_reinwardts_eleven_rays_recover_the_path():
    results = wf.run(
        datasets.reinwardt(distances=[5, 6], tracker={"type": "gaussian-1d", "background": True})
    )
    assert results["centre_r2"].mean("seed").min() >= 0.93


@pytest.mark.slow
def test_a_spinner_lidar_recovers_centre_deficit_and_variance():
    results = wf.run(datasets.conti(0.06, 2.5)).squeeze()
    assert results["accepted"] > 0.95 and results["centre_rmse"] < 2
    assert abs(results["max_deficit_retrieved"] - results["max_deficit_true"]) < 0.03
    assert results["variance_ratio"] < results["variance_ratio_unfiltered"]
    assert results["variance_ratio_unfiltered"] == pytest.approx(1, abs=0.1)


@pytest.mark.slow
def test_yaw_veer_induction_and_a_lidar_on_the_ground_are_undone():
    """Without turbulence a fine volume must give the steady wake back."""
    wind = {"speed": 8, "ti": 0, "shear": 0.2, "veer": 5, "yaw": 15, "direction": 250}
    fine = {
        "type": "halo-streamline",
        "gate_length": 4,
        "pulse_length": 1,
        "ray_time": 0.01,
        "turn_rate": 1000,
    }
    fine |= {"reach": 420, "noise": 0, "elevations": {"from": -9, "to": 18, "step": 1}}
    ground = {"mount": "ground", "downwind_azimuth": 90, "position": [10, -20, 40]}
    lidars = {
        "nacelle": fine
        | {"azimuths": {"from": 175, "to": 220, "step": 1}, "position": [3, 1, 2], "tilt": -4},
        "ground": fine | ground | {"azimuths": {"from": 45, "to": 90, "step": 1}},
    }
    model = {"type": "bastankhah", "alpha": 0, "beta": 1}
    keys = {"distances": [4], "duration": 15, "induction": "troldborg", "rotors": [[4.5, 0]]}
    for name, lidar in lidars.items():
        flown = case(77, 80, wind, lidars={name: lidar}, model=model, **keys)
        results = wf.run(flown).isel(condition=0, x=0).sel(y=slice(-60, 40), z=slice(45, 115))
        flow = wf.turbine(diameter=77, hub_height=80, ct=0.8).flow(
            speed=8, ti=0, shear=0.2, veer=5, yaw=15
        )
        steady = wf.fixed_frame(wf.model(model), flow, x=4, y=results["y"], z=results["z"])
        assert_allclose(results["u"], steady.u[0], atol=0.04)


@has_idle_keys
def test_an_imported_les_field_is_flown(tmp_path):
    planes = np.load(shared("data/wakes/les/les_3D.npz"))
    axes = {
        "time": 2.0 * np.arange(10),
        "y": planes["y"][:, 0] + 500,
        "z": planes["z"][0],
        "x": 1081,
    }
    xr.Dataset({"u": (("time", "y", "z"), planes["u"])}, axes).to_netcdf(tmp_path / "les.nc")
    field = {"file": tmp_path / "les.nc", "origin": [1000, 500]}
    keys = {
        "lidars": {"rosette": {"type": "spinner", "distances": 3}},
        "distances": [3],
        "field": field,
    }
    results = wf.run(case(27, 32.1, {"speed": 9, "ti": 0.1, "shear": 0.15}, **keys)).squeeze()
    assert results.sizes["scan"] == 9 and results["centre_rmse"] < 2.7
