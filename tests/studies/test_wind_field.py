import re
import warnings

import numpy as np
import pandas as pd
import pytest
import samples
import xarray as xr
from helpers import cli, shared
from numpy.testing import assert_allclose
from openfast_io.turbsim_file import TurbSimFile

import wakeframe as wf
from wakeframe.io.yaml_file import to_yaml
from wakeframe_plugins.box_files import Turbsim


def case(**changes):
    return {
        "study": "wind_field",
        "turbine": {"diameter": 80, "hub_height": 70, "ct": 0.8},
        "conditions": {"west": {"speed": 8, "ti": 0.08, "shear": 0.14}},
        "distances": [5],
        "model": {"type": "iec", "meandering": "passive-tracer"},
        "grid": {"width": 120, "height": 120, "ny": 7, "nz": 7, "dt": 1},
        "duration": 120,
    } | changes


def bts(folder, w=0.0, v=0.0, steps=120):
    """A synthetic box, 2 D wide."""
    velocity = np.array([np.broadcast_to(one, (steps, 9, 7)) for one in (8, v, w)], np.float32)
    sizes = {"dt": 1, "dy": 20, "dz": 20, "height": 70, "speed": 8}
    wind = wf.ExportedWind(velocity=velocity, **sizes, shear=0, ti=0, air_density=1.2)
    Turbsim().write_wind(wind, wf.Target(folder, "in"))
    return {"type": "file", "file": folder / "in.bts"}


@pytest.mark.slow
def test_the_reference_case_runs_and_both_exports_hold_its_field(tmp_path):
    assert cli("run", shared("cases/wind_field.yaml"), "-o", tmp_path).exit_code == 0
    results = xr.load_dataset(tmp_path / "results.nc")
    assert results["w"].dims == ("condition", "seed", "x", "time", "y", "z")
    assert results["centre_z"].dims == ("condition", "seed", "x", "time")
    assert_allclose(results["y"][[0, -1]], [-30, 90])
    field = results[["u", "v", "w"]].to_array().values[:, 0, 0, 0]
    theirs = TurbSimFile(str(next(tmp_path.rglob("*.bts"))))
    assert_allclose(theirs["u"], field, atol=2e-4)
    # The second turbine stands 30 m to the left, so it has the wake on its right.
    assert theirs["y"][theirs["u"][0, :, :, 12].mean(axis=0).argmin()] == pytest.approx(-30, abs=5)

    # The HAWC2 box, read as the lines for InflowWind say.
    rows = next(tmp_path.rglob("*hawc2_inflowwind.txt")).read_text().splitlines()[1:]
    said = {label: value.strip('"') for value, label, *_ in map(str.split, rows)}
    shape = [int(said[key]) for key in ("nx", "ny", "nz")]
    raw = [
        np.fromfile(tmp_path / "hawc2" / said[f"FileName_{c}"], "<f4").reshape(shape) for c in "uvw"
    ]
    z = float(said["RefHt_Hawc"]) + float(said["dz"]) * (np.arange(25) - 12)
    raw[0] += float(said["URef"]) * (z / float(said["RefHt_Hawc"])) ** float(said["PLExp_Hawc"])
    assert_allclose(np.array(raw)[:, :, ::-1], field, atol=1e-5)
    assert float(said["dx"]) / float(said["URef"]) == 0.25
    assert "data:image/gif" in (tmp_path / "report.html").read_text()
    assert results["sigma_achieved"][0, 0, 0] == pytest.approx(0.64, rel=0.1)


@pytest.mark.filterwarnings("ignore:The box's standard deviation")
def test_a_gust_is_in_the_bts_at_the_right_time(tmp_path):
    gust = bts(tmp_path, w=(np.arange(120) == 20)[:, None, None])
    model = {"meandering": "none", "added_turbulence": "none"}
    wf.run(case(turbulence=gust, model=model, export="turbsim"), tmp_path / "out")
    theirs = TurbSimFile(str(tmp_path / "out/turbsim/west_seed1_5D.bts"))
    assert theirs["t"][theirs["u"][2, :, 3, 3].argmax()] == 20 + 5 * 80 / 8


@pytest.mark.slow
def test_pieces_on_disk_equal_those_in_memory_on_any_number_of_threads(tmp_path):
    conditions = {"a": {"speed": 8, "ti": 0.08}, "=b/../c": {"speed": 11, "ti": 0}}
    many = case(conditions=conditions, seeds=[2, -7], distances=[7, 3.3], export="hawc2")
    kept, written = wf.run(many, jobs=1), wf.run(many, tmp_path, jobs=3)
    xr.testing.assert_equal(kept, written)
    xr.testing.assert_equal(kept, xr.load_dataset(tmp_path / "results.nc"))
    assert not np.array_equal(kept["u"][0, 0], kept["u"][0, 1])
    assert len(list(tmp_path.glob("hawc2/*.bin"))) == 3 * 8
    assert len(pd.read_csv(tmp_path / "summary.csv")) == 8
    again = case(
        model={
            "meandering": {"type": "tracked", "file": tmp_path / "results.nc", "select": "a, -7"}
        },
        distances=[3.3],
    )
    assert_allclose(wf.run(again)["centre_y"][0, 0, 0], kept["centre_y"][0, 1, 1], atol=1e-6)


def test_the_resolved_case_runs_again(tmp_path):
    first = wf.run(case(history={"time": [0, 60], "ct": [0.8, 0.5]}, turbulence="kaimal"))
    (tmp_path / "again.yaml").write_text(first.attrs["case"])
    xr.testing.assert_equal(first, wf.run(tmp_path / "again.yaml"))


def test_thrust_follows_a_history_file_and_the_export_is_padded(tmp_path):
    (tmp_path / "wind.csv").write_text("time [s];Speed [m/s]\n0;8\n30;8\n40;12\n")
    turbine = {"diameter": 80, "hub_height": 70, "curves": samples.write("table", tmp_path)}
    still = {"west": {"speed": 8, "ti": 0}}
    model = {"added_turbulence": "none"}
    changed = case(turbine=turbine, conditions=still, model=model, history=tmp_path / "wind.csv")
    u = wf.run(changed | {"export": ["turbsim"]}, tmp_path / "out")["u"].values[0, 0, 0, :, 3, 3]
    steady = 1 - wf.model().deficit(ct=[0.8, 0.6], ti=0, x=5).at(0)
    assert_allclose(u[[0, -1]], [8, 12] * steady, atol=0.01)
    stored = wf.read(tmp_path / "out/turbsim/west_seed1_5D.bts")["u"].values[:, 3, 3]
    assert_allclose(stored[[0, 119, 125, -5]], u[[0, -1, -1, 0]], atol=1e-3)


@pytest.mark.slow
def test_a_tracked_path_is_not_deflected_again_and_old_exports_are_named(tmp_path):
    yawed = case(conditions={"a": {"speed": 8, "ti": 0.08, "yaw": 25}}, export="turbsim")
    first = wf.run(yawed, tmp_path)
    tracked = {"meandering": {"type": "tracked", "file": tmp_path / "results.nc"}}
    with pytest.warns(wf.WakeframeWarning, match="a_seed1_5D.bts. Remove"):
        again = wf.run(yawed | {"model": tracked, "seeds": [2]}, tmp_path)
    assert first["centre_y"].mean() < -15
    assert_allclose(again["centre_y"], first["centre_y"])


def test_a_history_replaces_the_condition_and_its_gaps_are_bridged_by_column(tmp_path):
    (tmp_path / "wind.csv").write_text("time [s],speed,yaw,ct\n0,10,0,\n60,14,,\n120,10,8,\n")
    with pytest.warns(wf.WakeframeWarning, match="gaps in its yaw"):
        results = wf.run(case(history=tmp_path / "wind.csv")).isel(condition=0)
    assert_allclose([results["speed"], results["yaw"], results["history_speed"][60]], [12, 4, 14])
    assert results["sigma_target"][0] == pytest.approx(0.96, rel=0.01)


def test_what_a_file_cannot_give_is_told(tmp_path):
    with pytest.warns(wf.WakeframeWarning) as caught:
        wf.run(case(turbulence=bts(tmp_path, steps=60), seeds=[1, 2]))
    assert [str(one.message).split()[2] for one in caught] == ["box", "standard"]


def test_turbulence_never_reverses_the_wind():
    rough = {"a": {"speed": 8, "ti": 0.25}}
    with pytest.warns(wf.WakeframeWarning, match="would reverse"):
        assert wf.run(case(conditions=rough, distances=[2]))["u"].min() == 0


@pytest.mark.filterwarnings("ignore:Turbulence would reverse")
def test_a_box_that_is_too_narrow_gets_one_message(tmp_path):
    narrow = case(
        conditions={"a": {"speed": 8, "ti": 0.2}}, distances=[9, 10], seeds=[1, 2], duration=600
    )
    wf.run(narrow)  # by default the box grows
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        results = wf.run(narrow | {"box": {"width": 160}})
    (message,) = [str(one.message) for one in caught if "reverse" not in str(one.message)]
    assert "y = -80 to 80 m" in message
    needed = float(re.search(r"([\d.]+) m wide", message)[1])
    assert needed == pytest.approx(2 * np.abs(results["centre_y"].values).max() + 80, rel=1e-3)


def test_the_swift_submission_follows_the_template(tmp_path):
    turbine = {"openfast": samples.write("openfast", tmp_path), "schedule": tmp_path / "s.csv"}
    (tmp_path / "s.csv").write_text("speed,rotor speed [rpm]\n3,6\n12,20\n")
    results = wf.run(case(turbine=turbine, export="swift"), tmp_path / "out")
    folder = tmp_path / "out/swift/west"
    assert len(list(folder.glob("seed1_*_uvw_*D.nc"))) == 9
    plane = xr.load_dataset(next(folder.glob("*_uvw_5D.nc")))
    assert plane["U"].dims == ("t", "x", "y", "z")
    assert_allclose(plane["U"][:, 0], results["u"][0, 0, 0])
    response = pd.read_csv(next(folder.glob("*_wtg_response.txt")))
    assert len(response) == 120 and response["rotor_power_[kW]"].std() > 0
    template = pd.read_csv(
        shared("data/swift/submission/template_YYYYMMDD_wtg_response.txt"), comment="#"
    )
    assert set(response) == set(template)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"grid": {"ny": 5000, "nz": 5000}, "duration": 36000}, r"would need \d+\.\d GB of memory"),
        ({"grid": {"height": 140}}, "grid.height: .* reaches the ground"),
        ({"grid": {"ny": 1}}, "grid.ny: give a whole number"),
        ({"duration": 1}, "two time steps"),
        ({"seeds": [1, 1]}, "seeds: give one or more different"),
        ({"conditions": {"calm": {"speed": 0, "ti": 0}}}, "conditions.calm: .* 0.1 m/s or more"),
        ({"model": {"eddy_viscosity.k1": [0.1, 0.2]}}, "model: .* one set of numbers"),
        ({"model": {"meandering": {"type": "tracked", "time": [0, 9], "y": [0, 1]}}}, "lasts 9 s"),
        ({"model": {"meandering": {"type": "mast", "file": "absent.csv"}}}, "no such file"),
        ({"turbulence": {"scale": "none"}}, "turbulence.scale: .* `alpha_epsilon`"),
        ({"export": ["bladed"]}, "hawc2, swift, turbsim"),
    ],
)
def test_mistakes_are_refused_before_any_work(changes, message, tmp_path):
    (tmp_path / "case.yaml").write_text(to_yaml(case(**changes)))
    result = cli("check", tmp_path / "case.yaml")
    assert result.exit_code == 2
    assert re.search(message, result.output), result.output


def test_a_file_must_cover_the_grid(tmp_path):
    with pytest.raises(wf.InputError, match="spans y = -80 to 80 m, but the grid needs -30 to 90"):
        wf.run(case(turbulence=bts(tmp_path), grid=case()["grid"] | {"offset_y": 30}))
