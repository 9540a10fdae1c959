import shutil

import numpy as np
import pytest
import samples
import xarray as xr
from helpers import cli, shared
from numpy.testing import assert_allclose
from openfast_io.turbsim_file import TurbSimFile

import wakeframe as wf

VALUES = samples.box_values()
MEAN = np.array([8, 0, 0])[:, None, None, None]


def velocity(data):
    return data[["u", "v", "w"]].to_array().values


def test_openfast_io_reads_the_bts_in_the_same_orientation(tmp_path):
    theirs = TurbSimFile(str(samples.write("turbsim", tmp_path)))
    assert_allclose(theirs["u"], VALUES + MEAN, atol=1e-4)
    assert_allclose([theirs["y"][0], theirs["z"][0], theirs["dt"], theirs["ID"]], [-90, 20, 0.5, 8])


def test_a_hawc2_box_has_the_first_plane_and_the_left_side_first(tmp_path):
    samples.write("hawc2", tmp_path)
    raw = [np.fromfile(tmp_path / f"box_{c}.bin", "<f4").reshape(40, 4, 3) for c in "uvw"]
    assert_allclose(raw, VALUES[:, :, ::-1], atol=1e-6)


def test_weio_reads_the_hawc2_box_with_the_same_sides(tmp_path):
    their_box = pytest.importorskip("weio.mannbox_file").MannBoxFile
    samples.write("hawc2", tmp_path)
    theirs = [their_box(str(tmp_path / f"box_{c}.bin"), N=(40, 4, 3))["field"] for c in "uvw"]
    assert_allclose(theirs, VALUES, atol=1e-6)


@pytest.mark.parametrize("name", ["TurbSim_FAST.bts", "TurbSim_NoTwr.bts"])
def test_turbsims_own_files_read_as_in_openfast_io(name):
    path = shared(f"data/formats/turbsim/{name}")
    ours, theirs = wf.read(path), TurbSimFile(str(path))
    assert_allclose(velocity(ours), theirs["u"], atol=1e-4)
    for key, other in (("y", "y"), ("z", "z"), ("time", "t")):
        assert_allclose(ours[key], theirs[other], atol=1e-4)
    if "tower_u" in ours:
        assert_allclose(ours["tower_u"], theirs["uTwr"][0], atol=1e-4)


@pytest.mark.parametrize("kind", ["turbsim", "hawc2"])
def test_convert_gives_u_v_and_w_on_time_y_and_z(kind, tmp_path):
    assert cli("convert", samples.write(kind, tmp_path), "-o", tmp_path / "box.nc").exit_code == 0
    for data in (xr.load_dataset(tmp_path / "box.nc"), wf.read(tmp_path / "box.nc")):
        assert data["u"].dims == ("time", "y", "z")
        assert_allclose(velocity(data), VALUES + MEAN * (kind == "turbsim"), atol=1e-4)
        assert_allclose([data["time"][1], data["y"][0], data["z"][0]], [0.5, -90, 20])


def test_a_bare_hawc2_box_needs_its_sizes(tmp_path):
    path = samples.write("hawc2", tmp_path)
    (tmp_path / "box.htc").unlink()
    result = cli("convert", path, "-o", tmp_path / "box.nc")
    assert result.exit_code == 2 and "shape:" in result.output
    sizes = "{type: hawc2, shape: [40, 4, 3], spacing: [4, 60, 50]}"
    result = cli("convert", path, "-o", tmp_path / "box.nc", "--format", sizes)
    assert result.exit_code == 0 and "1 m/s" in result.output
    with pytest.raises(wf.InputError, match="need 2400"):
        wf.read(path, format={"type": "hawc2", "shape": [50, 4, 3], "spacing": [1, 1, 1]})


def test_hipersims_boxes_are_turned_from_space_into_time(tmp_path):
    for component, values in zip("uvw", VALUES, strict=True):
        values[::-1].tofile(
            tmp_path / f"hipersim_mann_40x4x3_1.500x2.00x2.00_s0001{component}.turb"
        )
    data = wf.read(next(tmp_path.glob("*v.turb")), format={"type": "hawc2", "speed": 3})
    assert_allclose(velocity(data), VALUES)
    assert data["time"][1] == 0.5


def test_a_cut_off_bts_keeps_its_whole_steps(tmp_path):
    path = samples.write("turbsim", tmp_path)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.warns(wf.WakeframeWarning, match="38 of its 40"):
        assert_allclose(velocity(wf.read(path)), (VALUES + MEAN)[:, :38], atol=1e-4)


@pytest.mark.parametrize("kind", ["turbsim", "hawc2"])
def test_a_file_serves_as_turbulence_for_each_seed(kind, tmp_path):
    path = samples.write(kind, tmp_path)
    if kind == "turbsim":
        shutil.copy(path, tmp_path / "7.bts")
        path = tmp_path / "{seed}.bts"
    flow = wf.Flow(ct=0.8, ti=0.1, speed=10, hub_height=70)
    box = wf.turbulence_box(
        {"type": "file", "file": path}, flow, wf.Grid(y=[0, 1], z=[0, 1], dt=1, steps=2), 7
    )
    assert_allclose(box.velocity[1:], VALUES[1:], atol=1e-4)
    assert_allclose(np.diff(box.velocity[0], axis=0), 0.1, atol=1e-3)
    assert box.grid.dt == (0.5 if kind == "turbsim" else 0.4)
    assert box.grid.z.tolist() == [20, 70, 120]
