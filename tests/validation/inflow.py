"""The figures of docs/inflow.md: `PYTHONPATH=tests python tests/validation/inflow.py [FOLDER]`."""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from inflow_samples import (
    CT,
    case,
    field_of,
    sigma_over_rotor,
    turbulent_box,
    write_period,
    write_scada,
)

import wakeframe as wf

LIDARS = ("avent-5beam", "zephir-dm")
FREE, EACH = 30, 10
OFFSETS = [None] * FREE + [0.0] * EACH + [0.5, -0.5] * (EACH // 2) + [0.75, -0.75] * (EACH // 2)


def fly(folder):
    rng, rows = np.random.default_rng(0), []
    for number, offset in enumerate(OFFSETS):
        wind = {"speed": rng.uniform(6, 11), "ti": 0.06 * rng.lognormal(0, 0.15)}
        box = turbulent_box(number, **wind, fineness=2)
        wind |= {"shear": rng.uniform(0.05, 0.25), "veer": rng.uniform(0, 8)}
        wind["yaw"] = rng.uniform(-8, 8) * (offset is None)
        field, place = field_of(box, offset, seed=number, **wind)
        for lidar in LIDARS:
            (folder / lidar).mkdir(exist_ok=True)
            write_period(folder / lidar, number, lidar, field, place)
        known = {"induction": wf.momentum_induction(1.1 * CT), "sigma_u": sigma_over_rotor(box)}
        rows.append(wind | known | {"offset": offset})
    pd.DataFrame(rows).to_csv(folder / "truth.csv")


def score(folder, lidar):
    truth = pd.read_csv(folder / "truth.csv")
    free = truth["offset"].isna().to_numpy()
    scada = write_scada(folder, np.where(free, 150, 250))
    keys = {"scada": scada, "wakes": {"free_sectors": [[97, 220]]}}
    found = wf.run(case(folder / lidar, lidar, **keys), folder / f"{lidar}-results")
    print(lidar, found["class_length_scale"].to_series().round(1).to_dict())
    print("  thresholds", found["threshold_ti"].item(), found["threshold_ti_difference"].item())
    for name in ("speed", "shear", "veer", "yaw", "induction"):
        scale = truth[name][free] / 100 if name == "speed" else 1
        error = (found[name].values - truth[name])[free] / scale
        stated = found[f"{name}_error"].values[free] / scale
        print(f"  {name}: {_spread(error)}, stated error {np.nanmean(stated):.3f}")
        if name == "speed":
            print(f"    within 1 %: {(abs(error) < 1).sum()} of {FREE}")
    for way in ("filtered", "corrected", "unfiltered"):
        ratio = found[f"sigma_u_{way}"].values / truth["sigma_u"]
        print(f"  sigma_u {way}, %: {_spread(100 * (ratio[free] - 1))}")
        print(f"    within 10 %: {(abs(ratio[free] - 1) < 0.1).sum()} of {FREE}")
    classes = found["wake"].to_series() + " " + found["wake_side"].to_series()
    print(pd.crosstab(truth["offset"].fillna(np.inf).to_numpy(), classes.to_numpy()))


def _spread(error):
    rms = np.sqrt((error**2).mean())
    return f"mean {error.mean():.3f}, rms {rms:.3f}, worst {abs(error).max():.3f}"


if __name__ == "__main__":
    warnings.simplefilter("ignore", wf.WakeframeWarning)
    with tempfile.TemporaryDirectory() as temporary:
        kept = Path(sys.argv[1] if len(sys.argv) > 1 else temporary)
        if not (kept / "truth.csv").exists():
            fly(kept)
        for name in LIDARS:
            score(kept, name)
