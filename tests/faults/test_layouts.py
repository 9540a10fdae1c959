"""Synthetic layouts, as surveyors, planners and other tools write them."""

from pathlib import Path

import numpy as np
import pytest
import windIO
from farm_samples import TURBINE, WEST, farm
from fault_samples import FAULTS, gigawatt_hours, ran, understood, warned
from numpy.testing import assert_allclose
from pyproj import Geod, Transformer
from ruamel.yaml import YAML

import wakeframe as wf

EARTH = Geod(ellps="WGS84")


def written(folder, text, **options):
    (folder / "layout.txt").write_text(text, "utf-8")
    return wf.Layout.from_file(folder / "layout.txt", **options)


def case_of(fault, file="case.yaml", **options):
    case = YAML(typ="safe").load(FAULTS / fault / file)
    for turbine in case["turbines"].values() if "turbines" in case else [case["turbine"]]:
        turbine["curves"] = FAULTS / fault / turbine["curves"]
    return case | {"layout": {"file": FAULTS / fault / "layout.csv", **options}}


def test_minus_999_is_a_place():
    results = ran("layout-at-minus-999")
    assert gigawatt_hours(results) == pytest.approx(14.01, abs=0.005) and not warned(results)


def test_a_bare_height_is_named_and_can_be_chosen():
    assert "`columns: {hub_height: 'Height [m]'}`" in warned(ran("layout-hub-height-column"))
    results = ran(case_of("layout-hub-height-column", columns={"hub_height": "Height [m]"}))
    assert gigawatt_hours(results) == pytest.approx(16.33, abs=0.005) and not warned(results)


def test_a_type_column_is_used_or_named():
    assert "the column 'WTG type' has several types" in warned(ran("layout-type-column"))
    results = ran(case_of("layout-type-column", "clean.yaml"))
    assert gigawatt_hours(results) == pytest.approx(1800 * 8760e-6) and not warned(results)


def test_an_elevation_is_read_unless_it_has_a_gap(tmp_path):
    assert "'Elevation [m]': elevation in m" in understood(ran("layout-elevation-column"))
    assert written(tmp_path, "x,y,Z\n0,0,210\n500,0,330\n").elevation.tolist() == [210, 330]
    with pytest.warns(wf.WakeframeWarning, match="'Altitude' has a gap"):
        assert written(tmp_path, "x,y,Altitude\n0,0,210\n500,0,\n").elevation is None


def test_other_columns_are_named_once_and_cost_no_turbine(tmp_path):
    text = "Wind turbine name,UTM X,UTM Y,Hub_height_m,Rotor,Built\n"
    text += "007,0,0,80,82,2009-01-15\n008,500,0,90,82,\n"
    with pytest.warns(wf.WakeframeWarning, match="columns 'Rotor', 'Built' are not used"):
        layout = written(tmp_path, text)
    assert (layout.name, layout.hub_height.tolist()) == (("007", "008"), [80, 90])
    written(tmp_path, text, ignore=["Rotor", "Built"])


@pytest.mark.parametrize(
    "row",
    [
        "{name},-33.51,-70.{minutes_as_decimals}",
        "{name};-33,51;-70,{minutes_as_decimals}",
        "{name},-3.351E+01,(70.{minutes_as_decimals})",
        "{name},33.51 S,70.{minutes_as_decimals} W",
        "{name},S33.51,W70.{minutes_as_decimals}",
        "{name},33°30'36\"S,70°{minutes}'00\"W",
        '{name},"33° 30\' 36"" S","70° {minutes}\' 0"" W"',
        "{name};33º30,6\u2032S;70º{minutes}\u2032W",
        "{name},S 33 30 36,W 70 {minutes} 0",
        "{name}\t-33:30:36\t-70:{minutes}:00",
        "{name},33d30m36sS,70d{minutes}m0sW",
    ],
)
def test_angles_are_read_as_people_write_them(tmp_path, row):
    rows = [
        row.format(name=f"T{m}", minutes=m, minutes_as_decimals=m * 100 // 60) for m in (12, 15)
    ]
    layout = written(tmp_path, "\n".join([row[6].join(["WTG", "Lat", "Long"]), *rows, ""]))
    assert_allclose([layout.latitude, layout.longitude], [[-33.51] * 2, [-70.2, -70.25]])


def test_a_row_of_totals_is_named(tmp_path):
    with pytest.warns(wf.WakeframeWarning, match="'Total' is taken as a turbine"):
        written(tmp_path, "name,x,y\nA,100,0\nB,500,300\nTotal,600,300\n")


def test_a_header_may_hold_the_hemisphere(tmp_path):
    layout = written(tmp_path, "Latitude [°N],Longitude [°W]\n41.1,71.5\n41.1,71.51\n")
    assert layout.longitude.tolist() == [-71.5, -71.51]


@pytest.mark.parametrize("cell", ["7.8 E", "55 61 N", "95", "-55 N", "?"])
def test_a_wrong_latitude_is_named_by_its_line(tmp_path, cell):
    with pytest.raises(wf.InputError, match=r"layout.txt:3: in the column for latitude"):
        written(tmp_path, f"lat,lon\n55.5,7.8\n{cell},7.8\n55.6,7.9\n")


@pytest.mark.parametrize("seed", range(6))
def test_distances_and_bearings_are_those_on_the_globe(seed):
    rng = np.random.default_rng(seed)
    middle = np.full((8, 2), [rng.uniform(-180, 180) if seed else 180, rng.uniform(-70, 70)]).T
    bearing, distance = rng.uniform(0, 360, 8), rng.uniform(500, 3000, 8) * (np.arange(8) > 0)
    longitude, latitude, _ = EARTH.fwd(*middle, bearing, distance)
    mercator = Transformer.from_crs(4326, 3857, always_xy=True).transform(longitude, latitude)
    for layout in (
        wf.Layout(latitude=latitude, longitude=longitude),
        wf.Layout(longitude, latitude, crs="EPSG:4326"),
        wf.Layout(*mercator, crs="EPSG:3857"),
    ):
        places = layout.north + 1j * layout.east
        assert_allclose(places - places[0], distance * np.exp(1j * np.radians(bearing)), atol=2)


def test_a_case_in_degrees_gives_the_power_of_one_in_metres_and_runs_again():
    longitude, latitude, _ = EARTH.fwd([11.9] * 3, [60] * 3, [90] * 3, [0, 540, 1080])
    metres = farm(models=["bastankhah"])
    results = wf.run(metres | {"layout": {"latitude": latitude, "longitude": longitude}})
    assert_allclose(results["power"], wf.run(metres)["power"], rtol=1e-3)
    assert "+proj=aeqd" in understood(results) and "is true north" in understood(results)
    again = wf.run(YAML(typ="safe").load(results.attrs["case"]))
    assert_allclose(again["power"], results["power"])
    on_grid = {"latitude": latitude, "longitude": longitude, "crs": "EPSG:32632"}
    results = ran(metres | {"layout": on_grid})
    # The meridians converge by 2.9° sin(60°), 2.9° east of the zone's middle.
    assert results["east"].min() > 6e5 and "2.5° east of true north" in warned(results)


def test_windios_crs_and_z_are_read(tmp_path):
    text = "layouts:\n- coordinates: {x: [7.8, 7.8], y: [55.5, 55.51], z: [3, 9], crs: %s}\n"
    layout = written(tmp_path, text % "+proj=longlat +datum=WGS84")
    assert np.diff(layout.north) == pytest.approx(EARTH.inv(7.8, 55.5, 7.8, 55.51)[2])
    assert layout.elevation.tolist() == [3, 9]
    with pytest.warns(wf.WakeframeWarning, match="taken as metres"):
        written(tmp_path, text % "local")
    with pytest.warns(wf.WakeframeWarning, match="'curtailment' is not used"):
        written(tmp_path, "name: A\ncurtailment: 0.1\n" + text % "EPSG:4326")


def test_windios_own_farms_load():
    folder = Path(windIO.__file__).parent / "examples" / "plant" / "plant_wind_farm"
    farms = [wf.WindFarm.from_layout(file) for file in sorted(folder.glob("*.yaml"))]
    assert list(map(len, farms)) == [16, 25, 81, 25]


def test_wakes_fade_across_a_cluster_of_216_km():
    east, north = np.repeat([0, 216e3], 10), np.tile(450.0 * np.arange(10), 2)
    cluster = wf.WindFarm(east, north, TURBINE, "bastankhah")
    speed = cluster.run(**WEST)["turbine_speed"].values[0]
    # Ten Gaussian wakes, far wider than their row: each has the depth CT / (16 (k x)^2).
    depth = 10 * cluster.turbines[0].ct(8) / (16 * (0.35 * 0.07 * 2400) ** 2)
    assert 0 <= 1 - speed[15] / speed[5] < 1.5 * depth
    line = cluster.flow_map(**WEST, east=np.arange(30e3, 210e3, 30e3), north=[2000]).values[0]
    assert (np.diff(line) >= 0).all() and 8 - line[-1] < (8 - line[0]) / 10
    assert np.isfinite(cluster.flow_map(**WEST)).all()


def test_a_lone_turbine_is_warned_of():
    with pytest.warns(wf.WakeframeWarning, match=r"far from any other: '4' \(53 km\)"):
        wf.WindFarm([0, 500, 1000, 54000], [0] * 4, TURBINE)
    with pytest.warns(wf.WakeframeWarning, match="far from any other"):
        wf.WindFarm([0, 500, 1000, 900e3], [0] * 4, TURBINE)
