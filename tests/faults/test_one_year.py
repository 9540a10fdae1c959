"""One synthetic year has one energy, in whichever form it is given."""

import json

import numpy as np
import pandas as pd
import pytest
from fault_samples import FAULTS, gigawatt_hours, ran

FARM = {
    "study": "farm",
    "turbine": {"diameter": 100, "hub_height": 80, "curves": FAULTS / "rose-wasp-tab/curves.csv"},
    "layout": {"east": [0, 500, 1000, 200, 700, 1200], "north": [0, 0, 0, 600, 600, 600]},
    "models": ["bastankhah"],
    "maps": [],
}
TI, SECTORS, TOPS = 0.08, np.arange(0, 360, 10), np.arange(1.0, 41)


def synthetic_year(seed):
    """Half-hourly. The prevailing wind is the stronger."""
    rng = np.random.default_rng(seed)
    times = pd.date_range("2023-01-01", "2024-01-01", freq="30min", inclusive="left", name="time")
    turn = rng.vonmises(0, rng.uniform(0.5, 1.5), len(times))
    speed = rng.uniform(7, 10) * (1 + 0.15 * np.cos(turn)) * rng.weibull(2, len(times))
    direction = (np.degrees(turn) + rng.uniform(0, 360)) % 360
    return pd.DataFrame({"speed": speed, "direction": direction}, times).round(2)


def shares(year):
    """On (sector, bin of speed)."""
    edges = np.arange(0, 361, 10), [0, *TOPS]
    return np.histogram2d((year["direction"] + 5) % 360, year["speed"], edges)[0] / len(year)


def as_series(year, folder):
    year.to_csv(file := folder / "series.csv")
    return {"conditions": {"file": file, "ti": TI}}


def as_site(year, folder):
    mast = year.assign(std=TI * year["speed"]).set_axis(["Spd80m", "Dir80m", "Spd80mStd"], axis=1)
    mast.to_csv(folder / "mast.csv")
    results = ran({"study": "site", "mast": folder / "mast.csv", "period": 1800})
    results.to_netcdf(file := folder / "site.nc")
    return {"conditions": {"file": file}}


def as_table(year, folder):
    table = pd.DataFrame(shares(year), pd.Index(SECTORS, name="direction"), TOPS - 0.5)
    table.rename_axis(columns="speed").stack().rename("frequency").to_csv(folder / "rose.csv")
    return {"wind_rose": {"file": folder / "rose.csv", "ti": TI}}


def as_tab(year, folder):
    table = shares(year)
    total = table.sum(1)
    rows = [100 * total, *np.column_stack([TOPS, 1000 * table.T / total])]
    lines = ["Synthetic", "0 0 80", "36 1 0", *(" ".join(f"{x:.3f}" for x in row) for row in rows)]
    (folder / "rose.tab").write_text("\n".join(lines))
    return {"wind_rose": {"file": folder / "rose.tab", "ti": TI}}


def as_windio(year, folder):
    resource = {
        "wind_direction": SECTORS.tolist(),
        "wind_speed": (TOPS - 0.5).tolist(),
        "probability": {"data": shares(year).tolist(), "dims": ["wind_direction", "wind_speed"]},
        "turbulence_intensity": {"data": TI, "dims": []},
    }
    text = json.dumps({"name": "Synthetic", "wind_resource": resource})
    (folder / "resource.yaml").write_text(text)
    return {"wind_rose": folder / "resource.yaml"}


@pytest.mark.parametrize("seed", range(2))
def test_five_forms_give_one_energy_and_one_loss(seed, tmp_path):
    year = synthetic_year(seed)
    forms = (as_series, as_site, as_table, as_tab, as_windio)
    found = [ran(FARM | form(year, tmp_path)) for form in forms]
    energies = [gigawatt_hours(results) for results in found]
    losses = [results["wake_loss"].item() for results in found]
    assert np.ptp(energies) < 0.005 * energies[0]
    assert np.ptp(losses) < 0.002
    assert losses[0] > 0.02

    curve = pd.read_csv(FARM["turbine"]["curves"])
    kilowatts = np.interp(year["speed"], curve["speed"], curve["power [kW]"], left=0, right=0)
    gross = found[0]["annual_energy_free"].sum().item()
    assert gross == pytest.approx(6 * 8760e3 * kilowatts.mean(), rel=1e-3)
