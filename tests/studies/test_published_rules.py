"""The numbers that the studies take from papers and standards, as `wf.run` shows them.

tests/plugins/test_constants.py names the sources in full.
"""

import math

import attrs
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from ruamel.yaml import YAML
from scipy.stats import norm

import wakeframe as wf

TURBINE = {"diameter": 80, "hub_height": 80, "ct": 0.8}
WIND = {"speed": 8, "ti": 0.1}


def stamps(seconds):
    return np.datetime64("2024-03-04", "ns") + (1e3 * np.array(seconds)).astype("timedelta64[ms]")


def table(file, step=600, **columns):
    rows = pd.DataFrame(columns)
    rows.insert(0, "time", stamps(step * rows.index))
    rows.to_csv(file, index=False)
    return file


def resolved(results):
    """The case with every default spelled out."""
    return YAML(typ="safe").load(results.attrs["case"])


# Conti 2021, Table 4: the mean and the standard deviation.
TABLE_4 = {
    "eddy_viscosity.k1": (0.081, 0.017),
    "eddy_viscosity.k2": (0.015, 0.003),
    "added_turbulence.km1": (1.33, 0.14),
    "added_turbulence.kq1": (-0.02, 0.014),
    "added_turbulence.km2": (-5.61, 0.97),
    "added_turbulence.kq2": (1.09, 0.09),
    "meandering.eddy_size": (2.5, 0.3),
    "tracking_error_y": (0, 1.5),
    "tracking_error_z": (0, 1.5),
}
# Table 5, for the first six of those. Its "< 0.01" is 0 here.
TABLE_5 = [
    [1, -0.73, -0.15, -0.02, 0.02, -0.06],
    [-0.73, 1, -0.12, 0, 0, -0.01],
    [-0.15, -0.12, 1, -0.61, -0.21, -0.57],
    [-0.02, 0, -0.61, 1, 0.19, -0.26],
    [0.02, 0, -0.21, 0.19, 1, -0.47],
    [-0.06, -0.01, -0.57, -0.26, -0.47, 1],
]


def test_the_set_conti_2021_draws_as_the_papers_tables_do():
    case = {"study": "uncertainty", "turbine": TURBINE, "conditions": {"usual": WIND}}
    case |= {"model": "conti", "distances": [5], "y": [0], "samples": 16}
    case |= {"outputs": ["max_deficit", "sigma_eff"]}
    correlation = np.eye(9)
    correlation[:6, :6] = TABLE_5
    typed = {"parameters": {name: {"normal": list(pair)} for name, pair in TABLE_4.items()}}
    with pytest.warns(wf.WakeframeWarning, match="not positive definite"):
        ours = wf.run(case | {"parameters": "conti-2021"})
        theirs = wf.run(case | typed | {"correlation": correlation.tolist()})
    xr.testing.assert_allclose(ours["drawn"], theirs["drawn"], atol=1e-6)
    assert_allclose(ours["model_error"].squeeze(), [0.02, 0.03 * 8])  # Table 4's two sigma_epsilon


def retrieval(folder, starts, durations, speeds, snr=-8.0, swing=lambda seconds: 0):
    """One sweep from each start, through a Gaussian wake of depth 0.4."""
    steps, reach = np.arange(-24.0, 25, 2), np.arange(200.0, 300, 20)
    seconds = np.array(starts)[:, None] + np.outer(durations, np.linspace(0, 1, len(steps)))
    azimuth = np.tile(steps, len(starts))
    deficit = 0.4 * np.exp(-((np.outer(np.sin(np.radians(azimuth)), reach) / 32) ** 2) / 2)
    off_wind = np.radians(swing(seconds.ravel()) - azimuth)
    along = np.repeat(list(speeds), len(steps)) * np.cos(off_wind)
    xr.Dataset(
        {
            "radial_speed": (("time", "range"), along[:, None] * (1 - deficit)),
            "snr": (("time", "range"), snr + 0 * deficit),
            "azimuth": ("time", azimuth),
            "elevation": ("time", 0 * azimuth),
        },
        {"time": stamps(seconds.ravel()), "range": reach},
    ).to_netcdf(folder / "scans.nc")
    case = {"study": "retrieve", "turbine": TURBINE, "lidar": "galion", "distances": [3]}
    return case | {"scans": folder / "scans.nc", "inflow": WIND}


# Each scan lies just to one side of a limit. `gust` and `turn` are the changes to the next period.
USUAL = {"speed": 8, "gust": 0, "turn": 0, "power": 500, "duration": 4}
BRUGGER = [  # section 2.3.1
    *(({"speed": speed}, "") for speed in (4.1, 14.9)),
    *(({"speed": speed}, "speed") for speed in (3.9, 15.1)),
    *((change, "") for change in ({"gust": 2.9}, {"turn": 4.9}, {"duration": 20})),
    *((change, "steadiness") for change in ({"gust": 3.1}, {"turn": 5.1})),
    ({"power": 0}, "operation"),
]
# Reinwardt, section 3. In section 7 a scan must take less than 1 / (2 f_c) = D / U, here 10 s.
REINWARDT = [
    ({"power": 0}, "operation"),
    ({"duration": 9.5}, ""),
    ({"duration": 10.5}, "scan time"),
]


@pytest.mark.parametrize(
    ("preset", "rules", "yaws_kept", "yaws_removed", "snr"),
    [
        ("reinwardt", REINWARDT, [0, 5.9], [-6.1], 10 * np.log10(1.01 - 1)),
        ("brugger-steering", BRUGGER, [3.1, -29.9], [2.9, 30.1], -17),  # and section 2.3.2
        ("brugger-control", BRUGGER, [0, -2.9], [3.1], -17),
    ],
    ids=["reinwardt", "brugger-steering", "brugger-control"],
)
def test_the_filter_presets(preset, rules, yaws_kept, yaws_removed, snr, tmp_path):
    rules = rules + [
        ({"yaw": yaw}, "yaw" * (yaw in yaws_removed)) for yaw in yaws_kept + yaws_removed
    ]
    scans = pd.DataFrame([USUAL | {"yaw": yaws_kept[0]} | changes for changes, _ in rules])
    levels = [snr - 0.1, snr + 0.1, -8, -8, -8]  # by gate
    case = retrieval(tmp_path, 1800 * scans.index + 900, scans["duration"], scans["speed"], levels)
    # A scan has three periods to itself, since steadiness is judged with both neighbours.
    periods = scans.loc[scans.index.repeat(3)].reset_index()
    is_next = periods.index % 3 == 2
    mast = {"speed_80m": periods["speed"] + is_next * periods["gust"], "speed_80m_std": 0.5}
    mast |= {"direction_80m": 270 + is_next * periods["turn"]}
    case |= {
        "inflow": table(tmp_path / "mast.csv", **mast),
        "scada": table(tmp_path / "scada.csv", yaw=periods["yaw"], power=periods["power"]),
    }
    results = wf.run(case | {"filters": preset})
    # At a large yaw the scan passes the filters, but then misses the wake.
    found = results["reason"][:, 0].to_series().replace("poor fit", "")
    assert found.tolist() == [reason for _, reason in rules]
    assert results["gates_removed"].sum() == 25 * len(scans)  # the first gate of each ray


def test_the_winds_direction_is_smoothed_over_15_seconds(tmp_path):
    """Conti 2021, section 4. The lidar sees what such a window leaves of the vane's swing."""

    def vane(seconds):
        return 40 * np.sin(2 * np.pi * seconds / 30)

    case = retrieval(
        tmp_path, [303], [9], [8], swing=lambda seconds: np.sinc(15 / 30) * vane(seconds)
    )
    scada = table(tmp_path / "scada.csv", 0.5, wind_direction=270 + vane(np.arange(0, 600, 0.5)))
    assert_allclose(wf.run(case | {"scada": scada})["max_deficit"], 0.4, atol=0.004)


def test_the_stability_classes_and_the_bins(tmp_path):
    """Conti 2021, section 3.2: Eq. 5, and the limits of z/L. Reinwardt, section 3: bins of 2 %."""
    z_over_l = np.array([-2.05, -1.95, -0.21, -0.19, 0.19, 0.21, 1.95, 2.05])
    flux = np.repeat(-z_over_l / 10 * 0.3**3 * 290 / (0.4 * 9.81), 600)
    gust = np.tile([-1, 1], len(flux) // 2)
    sonic = {"u": 8 - 0.3 * gust, "v": 0, "w": 0.3 * gust, "Ts [K]": 290 + flux / 0.3 * gust}
    results = wf.run({"study": "site", "mast": table(tmp_path / "m.csv", 1, **sonic), "height": 10})
    assert_allclose(results["z_over_l"], z_over_l, rtol=1e-4)
    classes = ["very-unstable", *np.repeat(["unstable", "neutral", "stable"], 2), "very-stable"]
    assert results["stability"].values.tolist() == classes
    assert resolved(results)["bins"]["ti"] == 0.02


def test_wakes_are_detected_at_the_99th_percentile(tmp_path):
    """Conti 2020, section 3.4, which also looks 1.3 D upwind."""
    ti, shear = np.linspace(0.08, 0.12, 12), np.linspace(0.1, 0.2, 12)
    mast = {"speed_80m": 8, "speed_80m_std": 8 * ti, "speed_40m": 8 * 0.5**shear}
    case = {"study": "inflow", "turbine": TURBINE, "wakes": {"free_sectors": [[97, 220]]}}
    results = wf.run(case | {"mast": table(tmp_path / "mast.csv", direction_80m=150, **mast)})
    highest = np.exp(norm.ppf(0.99, np.log(ti).mean(), np.log(ti).std(ddof=1)))
    lowest = norm.ppf(0.01, shear.mean(), shear.std(ddof=1))
    found = [results["threshold_mast_ti"], results["threshold_mast_shear"]]
    assert_allclose(found, [highest, lowest], rtol=1e-4)
    assert resolved(results)["wakes"]["distance"] == 1.3
    assert resolved(results)["gamma"] == 3.9  # the standard's; the paper takes 3


@pytest.mark.filterwarnings("ignore::wakeframe.WakeframeWarning")  # one beam shows little
def test_a_staring_lidars_spectra_and_its_length_scale_of_last_resort(tmp_path):
    """Conti 2021, section 4.2: a spectrum counts above 1.2 times its noise. L is Hipersim's."""
    velocity, spectrum = np.arange(-16.0, 0), np.ones(16)
    spectrum[[5, 7, 8, 9, 11]] = 1.19, 1.21, 2, 1.21, 1.19  # around -8 m/s
    seconds = np.arange(600.0)
    xr.Dataset(
        {
            "radial_speed": (("time", "range"), -8 + 0.01 * np.sin(seconds)[:, None]),
            "doppler_spectrum": (("time", "range", "velocity"), np.tile(spectrum, (600, 1, 1))),
            "azimuth": ("time", 0 * seconds),
            "elevation": ("time", 0 * seconds),
        },
        {"time": stamps(seconds), "range": [100.0], "velocity": velocity},
    ).to_netcdf(tmp_path / "stare.nc")
    case = {"study": "inflow", "turbine": TURBINE, "lidar": "zephir-dm", "induction": "none"}
    results = wf.run(case | {"scans": tmp_path / "stare.nc"})
    assert "corrected with 33.6 m" in results.attrs["warnings"]
    assert_allclose(results["sigma_u_unfiltered"] ** 2, 2 * 0.21 / (1 + 2 * 0.21), rtol=1e-3)


@attrs.frozen
class Gauges(wf.LoadModel):
    """The wind at the hub, on a blade and on the tower."""

    def series(self, turbine, wind, air_density):
        u = wind.at(wind.grid.time, 0, turbine.hub_height)[0]
        return {"blade_flap": u, "tower_fore_aft": u}


def test_the_woehler_exponents_and_the_climate_of_a_loads_study():
    case = {"study": "loads", "turbine": TURBINE, "conditions": {"usual": WIND}, "duration": 30}
    case |= {"load_model": Gauges(), "turbulence": "kaimal", "grid": {"ny": 3, "nz": 3, "dt": 1}}
    results = wf.run(case | {"seeds": [1]})
    # Conti 2020, section 4.4.
    assert results["wohler"].to_series().to_dict() == {"blade_flap": 12, "tower_fore_aft": 4}
    # Class II of IEC 61400-1: a Rayleigh distribution with a mean of 8.5 m/s.
    scale, shape = results.attrs["weibull"]
    assert (scale * math.gamma(1.5), shape) == pytest.approx((8.5, 2), abs=0.005)


@pytest.fixture
def turbine(tmp_path):
    """With a CT of 0.8 at every speed."""
    (tmp_path / "curves.csv").write_text("speed,power [kW],ct\n3,0,0.8\n12,2000,0.8\n25,2000,0.8\n")
    return {"diameter": 80, "hub_height": 80, "curves": tmp_path / "curves.csv"}


def test_frandsens_effective_turbulence_in_a_farm(turbine):
    """As in PyWake 2.6.20, turbulence_models/stf.py. The exponent of 10 is our own choice."""
    edge = (np.degrees(np.arctan(1 / 5)) + 10) / 2
    winds = {str(side): WIND | {"direction": 270 + edge + side} for side in (-0.05, 0.05)}
    case = {"study": "farm", "turbine": turbine, "layout": {"east": [0, 400], "north": [0, 0]}}
    results = wf.run(case | {"conditions": winds, "models": ["jimenez"], "maps": []})
    waked = np.hypot(0.1, 1 / (1.5 + 0.8 * 5 / np.sqrt(0.8)))
    wanted = [0.1, ((waked**10 + 0.1**10) / 2) ** (1 / 10)]
    assert_allclose(results["effective_ti_frandsen"].squeeze(), wanted, rtol=1e-5)


def test_a_period_with_less_than_3_degrees_of_yaw_is_a_control_case(turbine, tmp_path):
    """Brugger, section 2.3.1."""
    periods = pd.DataFrame({"name": ["a", "b"], "direction": 270, "yaw": [-2.9, 3.1]} | WIND)
    periods.to_csv(tmp_path / "periods.csv", index=False)
    case = {"study": "steering", "turbine": turbine, "spacing": 5, "models": ["jimenez"]}
    results = wf.run(case | {"periods": tmp_path / "periods.csv"})
    assert (results["period_outcome"] == "unyawed").values.ravel().tolist() == [True, False]
