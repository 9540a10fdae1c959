"""The `site` study, on synthetic records whose statistics are known in closed form."""

import numpy as np
import pandas as pd
import pytest
from helpers import cli, shared, small_case
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import wakeframe as wf

START = pd.Timestamp("2024-03-04 10:00")


def sonic(minutes=20, yaw=0, tilt=0, trend=0):
    """At 8 m/s; sigma 0.8, 0.6 and 0.5; u'w' -0.24; w'T' 0.08."""
    t = np.arange(minutes * 600) / 10
    a, b, c = (np.sqrt(2) * np.cos(2 * np.pi * (t + 0.05) / period) for period in (20, 12, 5))
    wind = np.column_stack([8 + 0.8 * a + trend * (t % 600 - 299.95), 0.6 * b, 0.4 * c - 0.3 * a])
    u, v, w = Rotation.from_euler("yz", [-tilt, yaw], degrees=True).apply(wind).T
    time = START + pd.to_timedelta(np.arange(len(t)) * 100, "ms")
    return pd.DataFrame({"time": time, "u": u, "v": v, "w": w, "Ts [K]": 290 + 0.2 * c})


def site(folder, *tables, **keys):
    for index, table in enumerate(tables):
        table.to_csv(folder / f"mast {index}.csv", index=False)
    return wf.run({"study": "site", "mast": folder / "mast *.csv", "height": 10} | keys)


def test_a_tilted_and_turned_sonic_with_a_trend_gives_the_true_statistics(tmp_path):
    results = site(tmp_path, sonic(yaw=130, tilt=5, trend=0.004), processing={"orientation": 90})
    length = -(0.24**1.5) * 290 / (0.4 * 9.81 * 0.08)
    expected = {"speed": 8, "ti": 0.1, "sigma_v": 0.6, "sigma_w": 0.5, "heat_flux": 0.08}
    expected |= {"friction_velocity": 0.24**0.5, "obukhov_length": length, "z_over_l": 10 / length}
    # u points east, so the wind blows towards 320 degrees.
    for name, value in (expected | {"direction": 140}).items():
        assert_allclose(results[name], [value, value], rtol=1e-4, err_msg=name)
    assert results["stability"].values.tolist() == ["neutral"] * 2


def test_without_detrending_the_trend_adds_its_variance(tmp_path):
    results = site(tmp_path, sonic(30, trend=0.004), period=1800, processing={"detrend": False})
    assert_allclose(results["sigma_u"], [np.sqrt(0.64 + (0.004 * 600) ** 2 / 12)], rtol=1e-4)


def test_spikes_are_removed_and_counted(tmp_path):
    table = sonic()
    table.loc[[100, 2000, 2001], "u"] = 45
    results = site(tmp_path, table)
    assert results["spikes"].values.tolist() == [3, 0]
    assert_allclose(results["ti"], 0.1, rtol=1e-3)


def test_files_may_be_cut_anywhere_overlap_and_come_in_any_order(tmp_path):
    table = sonic(30)
    with pytest.warns(wf.WakeframeWarning, match="100 record.* repeat"):
        results = site(tmp_path, table[8000:], table[:2500], table[2400:8000])
    assert_allclose(results["availability"], [1, 1, 1])
    assert_allclose(results["ti"], 0.1, rtol=1e-4)


def test_an_unreadable_file_is_reported_and_the_rest_are_used(tmp_path):
    (tmp_path / "mast 9.csv").write_bytes(b"\0" * 999)
    with pytest.warns(wf.WakeframeWarning, match="1 of 2 files"):
        assert site(tmp_path, sonic())["kept"].all()


def logger(speed, direction):
    speed, direction = np.array(speed, float), np.array(direction, float)
    return pd.DataFrame(
        {
            "Timestamp": START + pd.to_timedelta(10 * np.arange(len(speed)), "min"),
            "Spd80m": speed,
            "Spd80mStd": 0.1 * speed,
            "Spd40m": speed * 0.5**0.2,
            "Dir80m": direction,
            "Dir40m": (direction - 12) % 360,
        }
    )


def test_shear_veer_and_directions_either_side_of_north(tmp_path):
    results = site(tmp_path, logger([8] * 3, [350, 0, 10]), period=1800, height=80)
    assert_allclose([results[k] for k in ("shear", "veer_rate", "ti")], [[0.2], [0.3], [0.1]])
    assert results["direction"] == 0


def test_filters_count_what_they_remove_and_bins_hold_the_rest(tmp_path):
    table = logger([np.nan, 2, 8, 7.9, 8.2, 12], [0, 180, 90, 350, 10, 5])
    filters = {"speed": [3, 25], "sectors": [[340, 20]]}
    results = site(tmp_path, table, height=80, filters=filters)
    removed = {"availability": 1, "speed": 1, "sector": 1, "turbulence": 0}
    assert results["removed"].to_series().to_dict() == removed
    assert results["bin_count"].values.tolist() == [2, 1]
    assert_allclose([results["bin_speed"], results["bin_direction"]], [[8.05, 12], [0, 5]])


@pytest.mark.parametrize(
    ("entry", "count"),
    [
        ({"file": "results.nc"}, 2),
        ({"file": "results.nc", "use": "periods"}, 3),
        ({"file": "summary.csv"}, 3),
    ],
)
def test_a_study_takes_its_conditions_from_a_sites_results(tmp_path, monkeypatch, entry, count):
    monkeypatch.chdir(tmp_path)
    logger([8, 8, 12, 1], [0] * 4).to_csv("mast.csv", index=False)
    wf.run({"study": "site", "mast": "mast.csv", "filters": {"speed": [3, 25]}}, ".")
    results = wf.run(small_case(conditions=entry))
    assert results.sizes["condition"] == count
    assert_allclose(results["speed"][0], 8 * (32.1 / 80) ** 0.2)
    assert_allclose((results["ti"] * results["speed"])[0], 0.8)
    assert_allclose(results["veer"], 0.3 * 27)


def test_the_example_writes_its_report(tmp_path):
    assert "direction outside" in cli("run", "--example", "site", "-o", tmp_path).stdout
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("<figure>") == 3


def test_the_swift_masts_give_the_benchmarks_published_inflow():
    """Doubrawa et al. (2019), Table 1; four of its six periods are public."""
    files = shared("data/swift/periods") / "swift_neutral*met*"
    mast = {"file": files, "ignore": ["generator*", "rotor*", "blade*"]}
    results = wf.run({"study": "site", "mast": mast, "processing": {"detrend": False}})
    kept = results.sel(period=results["kept"])
    assert kept.sizes["period"] == 4
    assert_allclose([kept["speed"].mean(), kept["ti"].mean()], [8.7, 0.107], rtol=0.1)
