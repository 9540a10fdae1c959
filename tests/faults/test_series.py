"""Series and tables of conditions as users have them. All data here are synthetic."""

import numpy as np
import pandas as pd
import pytest
from fault_samples import gigawatt_hours, ran, understood, warned

import wakeframe as wf

# 1 MW for each m/s, so that a mean power is a mean speed.
TURBINE = wf.Turbine.from_curves(
    diameter=200, hub_height=120, speed=[0, 5, 6, 30], power=[0, 0, 6e5, 3e6], ct=[0.7] * 4
)
HOURS = pd.date_range("2024-03-01", periods=48, freq="h")
SPEED = 9 + np.sin(np.arange(48.0))


def rows(**columns):
    return pd.DataFrame(columns, HOURS)


def in_farm(winds, **options):
    farm = wf.WindFarm(wf.Layout([0], [0]), TURBINE)
    with pytest.warns(wf.WakeframeWarning) if options.pop("warns", 0) else np.errstate():
        return farm.run(winds, **options)


@pytest.mark.parametrize(
    ("fault", "energy", "told"),
    [
        ("site-bins-equal-weight", 6.57, ""),
        ("weight-column-ignored", 6.57, ""),
        ("series-mixed-steps", 18.98, ""),
        ("series-sentinel-99", 10.51, "mark"),
        ("series-gap", 10.51, "Left out"),
        ("series-sentinel-999", 10.51, "Left out"),
        ("series-calm-rows", 9.46, ""),
        ("series-daylight-saving", 11.10, ""),
        ("series-ti-percent", 14.77, "per cent"),
        ("series-overlap", 12.02, "Left out"),
        ("series-no-ti", 14.01, ""),
    ],
)
def test_a_fault_gives_its_right_energy(fault, energy, told):
    results = ran(fault)
    assert gigawatt_hours(results) == pytest.approx(energy, abs=0.006)
    assert told in warned(results)
    assert "speed" in understood(results)


@pytest.mark.parametrize(
    ("fault", "key"),
    [
        ("ignored-dt-steady-farm", "`dt`"),
        ("ignored-wohler-dynamic-farm", "`wohler`"),
        ("ignored-spread-loads", "direction_spread"),
        ("ignored-spread-wind-field", "direction_spread"),
    ],
)
def test_a_key_without_effect_is_named(fault, key):
    told = [line for line in warned(ran(fault)).splitlines() if "has no effect" in line]
    assert len(told) == 1
    assert key in told[0]
