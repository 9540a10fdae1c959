"""Synthetic 10-minute periods of a virtual lidar, with what the field really held."""

import numpy as np
import pandas as pd

import wakeframe as wf

DIAMETER, HUB = 93.0, 80.0
TURBINE = {"diameter": DIAMETER, "hub_height": HUB}
CT, SPACING = 0.8, 5 * DIAMETER
START = np.datetime64("2000-01-01")
ACROSS = np.linspace(-1.3, 1.3, 32) * DIAMETER


def turbulent_box(seed, speed=8.0, ti=0.08, length_scale=33.6, fineness=1):
    flow = wf.Flow(ct=CT, ti=ti, speed=speed, **TURBINE)
    across, steps = np.linspace(ACROSS[0], ACROSS[-1], round(32 * fineness)), round(1024 * fineness)
    grid = wf.Grid(y=across, z=HUB + across, dt=600 / steps, steps=steps)
    mann = {"type": "mann", "length_scale": length_scale, "high_wavenumbers": True}
    return wf.turbulence_box(mann, flow, grid, seed)


def sigma_over_rotor(box):
    on_disc = np.hypot(box.grid.y[:, None], box.grid.z - HUB) <= DIAMETER / 2
    return float(np.sqrt(box.velocity[0][:, on_disc].var(axis=0).mean()))


def still_box():
    grid = wf.Grid(y=ACROSS, z=HUB + ACROSS, dt=300, steps=2)
    return wf.Box(np.zeros((3, *grid.shape)), grid)


def field_of(box, waked_by=None, induction="troldborg", seed=1, **wind):
    """The field and the lidar's place in it: 5 D behind a neighbour that stands this far left."""
    flow = wf.Flow(**{"ct": CT, "ti": 0.08, "speed": 8.0} | wind, **TURBINE)
    place = [0, 0] if waked_by is None else [SPACING, -waked_by * DIAMETER]
    rotors = None if waked_by is None else [place]
    field = wf.WindField(wf.model(), flow, box, induction=induction, rotors=rotors, seed=seed)
    return field, [*place, 0]


def write_period(folder, number, lidar, field, position=(0, 0, 0), duration=600):
    entry = {"type": lidar} if isinstance(lidar, str) else lidar
    scans = wf.scan(entry | {"position": list(position)}, field, duration, seed=number)
    later = scans.assign_coords(time=scans["time"] + np.timedelta64(600 * number, "s"))
    later.to_netcdf(folder / f"{number:04}.nc")
    return later


def write_scada(folder, nacelle, **columns):
    time = START + np.timedelta64(600, "s") * np.arange(len(nacelle))
    table = pd.DataFrame({"time": time, "nacelle_direction": nacelle, **columns})
    table.to_csv(folder / "scada.csv", index=False)
    return folder / "scada.csv"


def case(folder, lidar, **keys):
    return {"study": "inflow", "turbine": TURBINE, "lidar": lidar, "scans": folder / "*.nc"} | keys
