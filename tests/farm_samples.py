"""Synthetic farms."""

import numpy as np
from helpers import ROOT, shared

CURVES = ROOT / "wakeframe" / "examples" / "synthetic_turbine.csv"
TURBINE = {"diameter": 90, "hub_height": 80, "curves": CURVES}
WEST = {"speed": 8, "ti": 0.07, "direction": 270}


def farm(east=(0, 540, 1080), north=None, wind=None, **changes):
    north = np.zeros(len(east)) if north is None else north
    return {
        "study": "farm",
        "turbine": TURBINE,
        "layout": {"east": list(east), "north": list(north)},
        "conditions": {"west": WEST | (wind or {})},
        "maps": [],
    } | changes


def without(case, *keys):
    return {key: value for key, value in case.items() if key not in keys}


def horns_rev(**changes):
    """With the mean of its six inner rows, as measured."""
    measured = np.loadtxt(shared("data/farms/Hornsrev1_WFdata_wd270_InnerRowMean.dat"))[:, 1]
    rows = {"turbines": np.arange(1, 81).reshape(10, 8).T[1:7].tolist(), "measured": measured}
    return farm(
        turbine={"diameter": 80, "hub_height": 70, "curves": shared("data/farms/v80_curves.csv")},
        layout=shared("data/farms/hornsrev1_layout.csv"),
        wind={"direction_spread": 5.2},
        rows={"inner": rows},
        **changes,
    )
