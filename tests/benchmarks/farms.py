"""Farms in time beside Dynamiks, and annual energy beside PyWake. All get PyWake's V80."""

import tempfile

import numpy as np
from figures import row, table, tool, within
from timing import measure, study

SPEEDS = np.arange(3.0, 26)
DURATION, PEER_DURATION = 600, 30


def grid(rows, columns):
    east, north = np.meshgrid(560.0 * np.arange(columns), 560.0 * np.arange(rows))
    return {"east": east.ravel().tolist(), "north": north.ravel().tolist()}


def dynamiks():
    """With its defaults, in a Mann box as coarse as wakeframe's, and without a spin-up."""
    from dynamiks.dwm import DWMFlowSimulation
    from dynamiks.dwm.particle_deficit_profiles.ainslie import jDWMAinslieGenerator
    from dynamiks.sites import TurbulenceFieldSite
    from dynamiks.sites.turbulence_fields import MannTurbulenceField
    from dynamiks.wind_turbines import PyWakeWindTurbines
    from py_wake.examples.data.hornsrev1 import V80

    box = MannTurbulenceField.generate(Nxyz=(512, 128, 16), dxyz=(20, 20, 20))
    box.scale_TI(TI=0.07, U=8)
    site = TurbulenceFieldSite(8, box, turbulence_offset=[-6000, -700, -20])
    turbines = PyWakeWindTurbines(*grid(3, 3).values(), V80())
    simulation = DWMFlowSimulation(site, turbines, jDWMAinslieGenerator(), dt=1)

    def run():
        for _ in range(PEER_DURATION):
            simulation.step()

    run()  # compiles it
    return run


def pywake(layout):
    """Its plainest Gaussian model, which takes hub points and has no build-up of turbulence."""
    from py_wake.examples.data.hornsrev1 import V80
    from py_wake.literature.gaussian_models import Bastankhah_PorteAgel_2014
    from py_wake.site import UniformWeibullSite

    model = Bastankhah_PorteAgel_2014(UniformWeibullSite([1], [10], [2], ti=0.07), V80(), k=0.0324)
    return lambda: model.aep(*layout.values(), wd=np.arange(360), ws=SPEEDS)


def rows(farm, horns_rev):
    def in_time(layout):
        west = {"speed": 8, "ti": 0.07, "direction": 270}
        case = {"conditions": {"west": west}, "mode": "dynamic", "duration": DURATION}
        return measure(study, farm | case | {"layout": layout})

    def in_a_year(layout, model):
        rose = {"direction": list(range(360)), "frequency": 1, "scale": 10, "shape": 2, "ti": 0.07}
        return measure(study, farm | {"layout": layout, "wind_rose": rose, "models": [model]})

    large, peer = grid(25, 32), (tool("py_wake"), measure(pywake, horns_rev))
    year = in_a_year(horns_rev, "bastankhah"), in_a_year(large, "bastankhah")
    time = in_time(horns_rev), in_time(large)
    yield table(
        row("Annual energy of Horns Rev, `bastankhah`", *year, peer, 1),
        row("The same, `default`", in_a_year(horns_rev, "default"), None, peer, 0.1),
        row(
            "Nine turbines in time",
            in_time(grid(3, 3)),
            in_time(grid(9, 10)),
            (tool("dynamiks"), measure(dynamiks, calls=(1, 1)).scaled(DURATION / PEER_DURATION)),
            100,
        ),
        row("Horns Rev in time", *time, goal=within(time[0], 60, 2000)),
    )
    steady, dynamic = (np.log10(ten.seconds / one.seconds) for one, ten in (year, time))
    yield f"""From 80 to 800 turbines, the time grows as their number to the power {steady:.1f} for
        annual energy, and {dynamic:.1f} in time. Each turbine feels all that are upwind, and a
        larger farm needs a longer spin-up."""


def section():
    from py_wake.examples.data import hornsrev1

    yield f"""The whole `farm` study of V80 turbines, without its report. Horns Rev has 80; the
        other farms, of 9, 90 and 800, are square grids 7 D apart. Annual energy is over 360
        directions and {len(SPEEDS)} speeds. PyWake runs its plainest Gaussian model, at hub points
        and with no build-up of turbulence. A run in time lasts {DURATION} s in steps of 1 s, and
        includes making the turbulence. Dynamiks has its defaults and a box with 20 m between
        points. Its second {PEER_DURATION} steps are timed and scaled up, which leaves out its box,
        its compiling and a spin-up."""
    v80 = hornsrev1.V80()
    with tempfile.TemporaryDirectory() as folder:
        curves, values = f"{folder}/v80.csv", np.c_[SPEEDS, v80.power(SPEEDS), v80.ct(SPEEDS)]
        np.savetxt(curves, values, delimiter=",", header="speed,power [W],ct", comments="")
        turbine = {"diameter": 80, "hub_height": 70, "curves": curves}
        layout = {"east": [*map(float, hornsrev1.wt_x)], "north": [*map(float, hornsrev1.wt_y)]}
        yield from rows({"study": "farm", "turbine": turbine, "maps": []}, layout)
