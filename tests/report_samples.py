"""A small synthetic case of each study, in which every name is an awkward one."""

import base64
import re
from xml.etree import ElementTree

import attrs
import inflow_samples
import numpy as np
import pandas as pd
import samples
from farm_samples import TURBINE

import wakeframe as wf

MARKUP = "_<b>$\\x$[/b]"  # HTML, mathtext, rich, and a label that legends hide
FORMULA = "=1+1\x1b[2J"  # and a code that clears the terminal
PATH = "../../風&"
FILE = "=_$x$&[b]"  # as awkward as every file system allows
WIND = {"speed": 8, "ti": 0.08}
CONDITIONS = {FORMULA: WIND, PATH: WIND | {"speed": 7}}
SWEEP = {"type": "halo-streamline", "azimuths": {"from": 160, "to": 200, "step": 4}, "reach": 400}
K1 = {"eddy_viscosity.k1": {"uniform": [0.05, 0.1]}}


@attrs.frozen
class Gauge(wf.LoadModel):
    def series(self, turbine, wind, air_density):
        u = wind.at(wind.grid.time, 0, turbine.hub_height)[0]
        return {"power": 1000 * u, MARKUP: u}


def compare(folder):
    line = {"x_D": 3, "y": [-40, 0, 40], "deficit": [0.2, 0.4, 0.2], "source": MARKUP}
    peak = {"x_D": 3, "frame": "meandering", "max_deficit": 0.5}
    return {
        "conditions": CONDITIONS,
        "models": {MARKUP: "jimenez", "nul": "bastankhah"},
        "distances": [5],
        "y": [0],
        "z": [80],
        "observations": {
            MARKUP: line | {"condition": FORMULA, "x_D": 5},
            FORMULA: peak | {"condition": PATH, "x_D": 5},
        },
    }


def steering(folder):
    period = WIND | {"direction": 2, "yaw": 10}
    return {
        "conditions": CONDITIONS,
        "models": {MARKUP: "jimenez", "nul": "bastankhah"},
        "spacing": 7,
        "aligned_direction": 0,
        "directions": [-4 % 360, 4],
        "yaws": [-10, 10],
        "periods": {MARKUP: period, FORMULA: period},
    }


def wind_field(folder):
    return {
        "conditions": {MARKUP: WIND, FORMULA: WIND, PATH: WIND},
        "model": {"type": "iec", "meandering": "passive-tracer", "added_turbulence": "none"},
        "distances": [3],
        "grid": {"width": 100, "height": 100, "ny": 5, "nz": 5, "dt": 2},
        "duration": 64,
        "seeds": [1, 2],
        "export": ["turbsim"],
    }


def loads(folder):
    return {
        "conditions": CONDITIONS,
        "load_model": Gauge(),
        "duration": 60,
        "grid": {"ny": 5, "nz": 5, "dt": 1},
        "export": ["turbsim"],
    }


def virtual_lidar(folder):
    return {
        "conditions": CONDITIONS,
        "model": {"type": "iec", "added_turbulence": "none"},
        "lidars": {MARKUP: SWEEP},
        "distances": [3],
        "duration": 60,
    }


def retrieve(folder):
    field, _ = inflow_samples.field_of(inflow_samples.still_box(), induction=None)
    wf.scan(SWEEP, field, 60).to_netcdf(folder / f"{FILE}.nc")
    keys = {"lidar": SWEEP, "scans": folder / "*.nc", "inflow": WIND, "distances": [3]}
    return keys | {"models": {MARKUP: "keck"}}


def inflow(folder):
    field, _ = inflow_samples.field_of(inflow_samples.still_box())
    wf.scan("windiris", field, 20).to_netcdf(folder / f"{FILE}.nc")
    return {"lidar": "windiris", "scans": folder / "*.nc"}


def site(folder):
    time = pd.date_range("2024-01-01", periods=3, freq="10min")
    table = {"time": time, "Speed 80m [m/s]": [6, 7, 8], "Speed 80m SD [m/s]": 0.7}
    pd.DataFrame(table).to_csv(folder / f"{FILE}.csv", index=False)
    return {"mast": folder / "*.csv"}


def calibrate(folder):
    samples.wake_profiles().query("ti == ti.min() and x_D == 3").to_csv(folder / "p.csv")
    return {
        "model": "conti",
        "observations": {MARKUP: {"file": folder / "p.csv", "frame": "meandering"}},
        "priors": K1,
        "method": "least-squares",
    }


def uncertainty(folder):
    keys = {"conditions": {MARKUP: WIND, FORMULA: WIND}, "distances": [5], "model": "conti"}
    return keys | {"parameters": K1, "outputs": ["max_deficit"], "samples": 16}


def sensitivity(folder):
    return uncertainty(folder)


def farm(folder):
    return {
        "layout": {"east": [0, 600], "north": [0, 0], "name": [FORMULA, PATH]},
        "conditions": {name: wind | {"direction": 270} for name, wind in CONDITIONS.items()},
        "models": {MARKUP: "jimenez", "nul": "bastankhah"},
        "maps": [],
    }


CASES = [compare, steering, wind_field, loads, virtual_lidar, retrieve, inflow, site, calibrate]
STUDIES = {case.__name__: case for case in (*CASES, uncertainty, sensitivity, farm)}


def awkward_case(study, folder):
    turbine = {} if study == "site" else {"turbine": TURBINE}
    about = {"study": study, "title": MARKUP + FORMULA, "description": MARKUP}
    return about | turbine | STUDIES[study](folder)


def figure_texts(page):
    """Every piece of text in the page's figures, which must be well-formed."""
    found = re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', page)
    drawings = [ElementTree.fromstring(base64.b64decode(one)) for one in found]
    return [text for drawing in drawings for text in drawing.itertext() if text.strip()]


def with_gaps(results, **labels):
    """As if a piece had failed: no value in what lies on all of these dimensions."""
    results = results.copy(deep=True)
    for name, values in results.items():
        if set(labels) <= set(values.dims) and values.dtype.kind in "fU":
            results[name].loc[labels] = np.nan if values.dtype.kind == "f" else ""
    return results
