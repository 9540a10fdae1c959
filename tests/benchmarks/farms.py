"""Farms in time beside Dynamiks, and annual energy beside PyWake. Both get PyWake's Horns Rev."""

import contextlib
import tempfile
import time
import warnings

import numpy as np
from py_wake.examples.data import hornsrev1
from timing import fastest, in_fresh_process

import wakeframe as wf

SPEEDS = np.arange(3.0, 26)
V80 = hornsrev1.V80()
FOLDER = tempfile.TemporaryDirectory()
CURVES = f"{FOLDER.name}/v80.csv"
TABLE = np.column_stack([SPEEDS, V80.power(SPEEDS), V80.ct(SPEEDS)])
np.savetxt(CURVES, TABLE, delimiter=",", header="speed,power [W],ct", comments="")
FARM = {
    "study": "farm",
    "turbine": {"diameter": 80, "hub_height": 70, "curves": CURVES},
    "maps": [],
}
HORNS_REV = {"east": [*map(float, hornsrev1.wt_x)], "north": [*map(float, hornsrev1.wt_y)]}


def grid(rows, columns):
    east, north = np.meshgrid(560.0 * np.arange(columns), 560.0 * np.arange(rows))
    return {"east": east.ravel().tolist(), "north": north.ravel().tolist()}


def in_time(layout):
    west = {"speed": 8, "ti": 0.07, "direction": 270}
    return FARM | {"layout": layout, "conditions": {"west": west}, "mode": "dynamic"}


def in_a_year(layout, model):
    rose = {"direction": list(range(360)), "frequency": 1, "scale": 10, "shape": 2, "ti": 0.07}
    return FARM | {"layout": layout, "wind_rose": rose, "models": [model]}


def dynamiks():
    """With its defaults, in a Mann box as coarse as wakeframe's, and without a spin-up."""
    from dynamiks.dwm import DWMFlowSimulation
    from dynamiks.dwm.particle_deficit_profiles.ainslie import jDWMAinslieGenerator
    from dynamiks.sites import TurbulenceFieldSite
    from dynamiks.sites.turbulence_fields import MannTurbulenceField
    from dynamiks.wind_turbines import PyWakeWindTurbines

    start = time.perf_counter()
    box = MannTurbulenceField.generate(Nxyz=(512, 128, 16), dxyz=(20, 20, 20))
    box.scale_TI(TI=0.07, U=8)
    site = TurbulenceFieldSite(8, box, turbulence_offset=[-6000, -700, -20])
    turbines = PyWakeWindTurbines(*grid(3, 3).values(), V80)
    with contextlib.chdir(FOLDER.name):  # it saves a box where it runs
        DWMFlowSimulation(site, turbines, jDWMAinslieGenerator(), dt=1).run(600)
    return time.perf_counter() - start


def pywake():
    """Its plainest Gaussian model, which takes hub points and has no build-up of turbulence."""
    from py_wake.literature.gaussian_models import Bastankhah_PorteAgel_2014
    from py_wake.site import UniformWeibullSite

    model = Bastankhah_PorteAgel_2014(UniformWeibullSite([1], [10], [2], ti=0.07), V80, k=0.0324)
    return model.aep(*HORNS_REV.values(), wd=np.arange(360), ws=SPEEDS)


def fresh(case):
    return in_fresh_process(f"import wakeframe as wf\nwf.run({case!r})")


def figures():
    own = fastest({"own": (lambda: wf.run(in_time(grid(3, 3))), 1)})["own"]
    yield "nine in time", own, dynamiks()
    contenders = {
        name: (lambda name=name: wf.run(in_a_year(HORNS_REV, name)), 1)
        for name in ("bastankhah", "default")
    }
    seconds = fastest(contenders | {"peer": (pywake, 1)}, rounds=2)
    for name in contenders:
        yield name, seconds[name], seconds["peer"]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name, own, peer in figures():
        print(
            f"{name}: {own:.2f} s against {peer:.2f} s, {peer / own:.1f} times faster", flush=True
        )
    print("Horns Rev in time: {:.1f} s, {:.0f} MB".format(*fresh(in_time(HORNS_REV))))
    for layout in (grid(8, 10), grid(25, 32)):
        for label, case in (("year", in_a_year(layout, "bastankhah")), ("time", in_time(layout))):
            print(
                len(layout["east"]), label, "{:.1f} s, {:.0f} MB".format(*fresh(case)), flush=True
            )
