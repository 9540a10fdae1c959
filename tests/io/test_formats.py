from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import samples
import xarray as xr
from helpers import cli, shared
from numpy.testing import assert_allclose

import wakeframe as wf

CURVE_FORMATS = ["table", "wasp", "floris", "windio"]


@pytest.mark.parametrize("name", CURVE_FORMATS)
def test_every_turbine_format_converts_to_the_same_curves(tmp_path, name):
    result = cli("convert", samples.write(name, tmp_path), "-o", tmp_path / "out.nc")
    assert f"read as {name}" in result.stdout
    stored = xr.load_dataset(tmp_path / "out.nc")
    assert_allclose([stored[k] for k in ("speed", "ct")], [samples.SPEED, samples.CT])
    assert_allclose(stored["power"], samples.POWER)
    again = wf.turbine(tmp_path / "out.nc", diameter=80, hub_height=70)
    assert_allclose([again.power(6), again.ct(10)], [375e3, 0.7])


def test_several_densities_are_interpolated_and_one_is_scaled(tmp_path):
    several, one = (wf.turbine(samples.write(name, tmp_path)) for name in ("wasp", "floris"))
    assert_allclose(several.power(8, [1.0, 1.1, 1.225]), 700e3 * np.array([1, 1.1, 1.225]) / 1.225)
    equivalent = 10 * (1 / 1.225) ** (1 / 3)  # IEC 61400-12-1
    assert_allclose(one.power(10, 1.0), one.power(equivalent))
    assert_allclose(one.ct(10, 1.0), one.ct(equivalent))
    assert one.power(20, 1.0) == 2000e3


def test_a_turbine_stands_still_outside_its_curves(tmp_path):
    turbine = wf.turbine(samples.write("wasp", tmp_path))
    assert turbine.power(0) == 0
    with pytest.warns(wf.WakeframeWarning, match="stand still"):
        assert_allclose([turbine.power(26), turbine.ct(26)], [0, 0.04])


def test_windio_follows_includes_and_refuses_a_circle(tmp_path):
    samples.write("windio", tmp_path).rename(tmp_path / "turbine.yaml")
    (tmp_path / "farm.yaml").write_text("turbines: !include turbine.yaml\n")
    assert wf.turbine(tmp_path / "farm.yaml").diameter == 80
    (tmp_path / "turbine.yaml").write_text("performance: !include farm.yaml\n")
    with pytest.raises(wf.InputError, match="includes itself"):
        wf.read(tmp_path / "farm.yaml")


def test_a_sonic_converts_without_losing_a_sample_and_reads_back(tmp_path):
    cli("convert", samples.write("toa5", tmp_path), "-o", tmp_path / "out.nc")
    for data in (xr.load_dataset(tmp_path / "out.nc"), wf.read(tmp_path / "out.nc")):
        assert data["u"].dims == data["v"].dims == data["w"].dims == ("time",)
        assert_allclose(data["u"], 5 + np.arange(40) / 8)
        assert_allclose(data["ts"], 293.15)


def test_convert_names_its_own_flag_for_an_ambiguity(tmp_path):
    (tmp_path / "a.csv").write_text("speed,power\n4,50\n8,700\n")
    result = cli("convert", tmp_path / "a.csv", "-o", tmp_path / "a.nc")
    assert (result.exit_code, "--units" in result.stderr) == (2, True)
    result = cli("convert", tmp_path / "a.csv", "-o", tmp_path / "a.nc", "--units", "power=kW")
    assert result.exit_code == 0


def test_a_loggers_file_that_went_through_a_spreadsheet(tmp_path):
    header = samples.TEXTS["toa5"].split('"2024')[0]
    (tmp_path / "a.dat").write_text(f"{header}45355.25,0,5,1,0,20\n45355.5,1,6,1,0,20\n")
    with pytest.raises(wf.InputError, match="timestamp: excel"):
        wf.read(tmp_path / "a.dat")
    time = wf.read(tmp_path / "a.dat", units={"timestamp": "excel"})["time"]
    assert time.dt.strftime("%F %H").values.tolist() == ["2024-03-04 06", "2024-03-04 12"]


def test_no_break_spaces_do_not_hide_a_format(tmp_path):
    file = samples.write("galion", tmp_path)
    wanted = wf.read(file)
    file.write_text(file.read_text().replace(" ", "\xa0"), "utf-8")
    assert wf.read(file).equals(wanted)


def test_two_threads_read_two_netcdf_files(tmp_path):
    (tmp_path / "b").mkdir()
    files = [samples.write("netcdf", folder) for folder in (tmp_path, tmp_path / "b")]
    with ThreadPoolExecutor(2) as pool:
        assert all((d["wind_speed_80m"] == 7.5).all() for d in pool.map(wf.read, files * 20))


@pytest.mark.parametrize(
    "pattern",
    [
        "masts/*",
        "swift/periods/*_met_*",
        "formats/*.wtg",
        "formats/floris/*",
        "formats/windio/plant_energy_turbine/*",
        "formats/windio/wind_energy_system/*",
        "farms/v80_curves.csv",
        "swift/v27/openfast/SNLV27_OF2.fst",
    ],
)
def test_every_real_sample_converts(tmp_path, pattern):
    files = sorted(shared("data").glob(pattern))
    assert files
    for file in files:
        assert cli("convert", file, "-o", tmp_path / "out.nc").exit_code == 0, file
        data = xr.load_dataset(tmp_path / "out.nc")
        if "time" in data:
            lines = [
                line for line in file.read_bytes().splitlines() if line.strip(b'"')[:1].isdigit()
            ]
            assert data.sizes["time"] == len(lines), file
        else:
            assert 1e5 < data["power"].max() < 2e7, file
            assert 0.7 < data["ct"].max() < 1.2, file
