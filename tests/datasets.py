"""The measured and simulated wakes in ../shared/data, as `compare` cases."""

import numpy as np
import xarray as xr
from helpers import shared

from wakeframe.examples import example
from wakeframe.io.yaml_file import read_yaml

FULL_SCALE = ("Nordtank", "Nibe")


def _case(turbine, condition, observations):
    return {
        "study": "compare",
        "turbine": turbine,
        "conditions": {"measured": condition},
        "distances": [5],
        "y": [0],
        "z": [turbine.get("hub_height", 32.1)],
        "observations": observations,
    }


def _profiles(group, stem, distances, **keys):
    return {
        f"{group} {x:g} D": {
            "file": shared(f"data/wakes/profiles/{stem}_{x:g}D".replace(".", "p") + ".dat"),
            "group": group,
            "x_D": x,
            **keys,
        }
        for x in distances
    }


def nordtank():
    columns = {"y": "2", "u_ratio": "3", "error": "4"}
    sets = _profiles("Nordtank", "Nordtank-500_data", [2, 3, 4, 5], columns=columns)
    for one in sets.values():
        one["x"] = 40 * one.pop("x_D")  # the files' "D" is 40 m, and the rotor's 41 m
    turbine = {"diameter": 41, "hub_height": 36, "ct": 0.695}
    return _case(turbine, {"speed": 7.45, "ti": 0.169}, sets)


def nibe():
    keys = {"columns": {"angle": "1", "u_ratio": "2"}, "within": {"angle": [-25, 25]}}
    sets = _profiles("Nibe", "Nibe_data", [2.5, 4, 7.5], **keys)
    return _case({"diameter": 40, "hub_height": 45, "ct": 0.89}, {"speed": 8.5, "ti": 0.1}, sets)


def les(level, ti):
    columns = {"angle": "1", "u_ratio": "2"}
    sets = _profiles(f"LES TI {ti}", f"NREL-5MW_TI{level}_LES", [2.5, 5, 7.5], columns=columns)
    return _case({"diameter": 126, "hub_height": 90, "ct": 0.79}, {"speed": 8, "ti": ti}, sets)


def v27():
    return {"openfast": shared("data/swift/v27/openfast/SNLV27_OF2.fst")}


def swift_planes():
    planes = xr.load_dataset(shared("data/wakes/lidar/swift_neutral_20170123_2250.nc"))
    sets = {}
    for frame, name in (("fixed", "deficit_mean_ffor"), ("meandering", "deficit_mean_mfor")):
        for x in planes["x_D"].values:
            cells = planes[name].sel(x_D=x).to_series().dropna().reset_index()
            cells = cells[cells["z"] > -32.1]  # the digitised maps reach below the ground
            z = 32.1 + cells["z"].to_numpy()
            sets[f"{frame} {x} D"] = {
                "group": f"SWiFT {frame}",
                "frame": frame,
                "x_D": float(x),
                "y": cells["y"].to_numpy(),
                "z": z,
                "u": np.maximum(8.7 * (z / 58) ** 0.13 + cells[name].to_numpy(), 0),
            }
    return _case(v27(), {"speed": 8.7 * (32.1 / 58) ** 0.13, "ti": 0.127, "shear": 0.13}, sets)


def swift_benchmarks():
    """Doubrawa et al. (2019), with the V27's own blades."""

    return read_yaml(example("swift")).data | {"turbine": v27()}
