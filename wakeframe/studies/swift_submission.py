"""Steady results in the file templates of the SWiFT benchmarks (IEA Wind Task 31)."""

import re
from datetime import date
from pathlib import Path

import numpy as np
import xarray as xr

from wakeframe.errors import muted
from wakeframe.io.netcdf import write_netcdf
from wakeframe.io.yaml_file import to_yaml
from wakeframe.parameters import walk
from wakeframe.site.conditions import Condition, flow_of
from wakeframe.site.turbine import Turbine
from wakeframe.studies.sweeps import Sweep
from wakeframe.version import __version__
from wakeframe.wake.frames import fixed_frame

MAST = -2.5  # D
DISTANCES = np.arange(1, 9)
Y, Z = np.linspace(-100, 100, 100), np.linspace(0, 150, 100)
COMPONENTS = {"U": "streamwise", "V": "cross-stream", "W": "vertical"}


def file_names(labels: list[str]) -> list[str]:
    """Users' labels as distinct, harmless parts of a file's name."""
    safe = [re.sub(r"[^A-Za-z0-9.=-]+", "-", label).strip("-.")[:60] for label in labels]
    folded = [name.lower() for name in safe]
    return [
        name if name and folded.count(name.lower()) == 1 else f"{name}+{index + 1}"
        for index, name in enumerate(safe)
    ]


def write_submission(
    folder: Path, name: str, sweep: Sweep, row: int, turbine: Turbine, condition: Condition
) -> None:
    """One model under one condition: a plane for each distance, the set-up and the response."""
    folder.mkdir(parents=True, exist_ok=True)
    stem, model, flow = (
        f"{name}_{date.today():%Y%m%d}",
        sweep.one(row),
        flow_of(turbine, [condition]),
    )
    with muted():  # the benchmark asks for 1 D, and the set-up file says what that is worth
        wakes = fixed_frame(model, flow, x=DISTANCES, y=Y, z=Z).u[0]
    ambient = np.broadcast_to(flow.ambient_speed(Z), wakes[0].shape)
    for x, u in zip([MAST, *DISTANCES], [ambient, *wakes], strict=True):
        plane = xr.Dataset(
            {
                key: (
                    ("t", "x", "y", "z"),
                    u[None, None] * (key == "U"),
                    {"units": "m/s", "long_name": f"{meaning} wind component"},
                )
                for key, meaning in COMPONENTS.items()
            },
            {"t": [0.0], "x": [x * turbine.diameter], "y": Y, "z": Z},
        )
        write_netcdf(plane, folder / f"{stem}_uvw_{x:g}D_steady_state.nc")

    def listed(owner: object) -> list[dict[str, object]]:
        return [
            {"name": path, "value": value, "unit": spec.unit, "description": spec.doc}
            for path, value, spec in walk(owner)
            if value is not None
        ]

    setup = {
        "flow_model": {
            "name": "power law",
            "type": "steady",
            "initial_conditions": listed(condition),
        },
        "wake_model": {
            "name": f"wakeframe {__version__}, {model.name}",
            "remarks": "The model does not describe the near wake, at 1 D. V and W are zero.",
            "parameters": listed(model),
        },
    }
    (folder / f"{stem}_simulation_setup.yaml").write_text(to_yaml(setup), encoding="utf-8")
    response = _response(turbine, condition).items()
    lines = ["name,value", *(f"{key},{value:.6g}".replace("nan", "NaN") for key, value in response)]
    (folder / f"{stem}_wtg_response_steady_state.txt").write_text("\n".join(lines) + "\n")


def _response(turbine: Turbine, condition: Condition) -> dict[str, float]:
    """NaN for what a rigid rotor without a drive train or weight cannot tell."""
    flow, density = flow_of(turbine, [condition]), condition.air_density or turbine.air_density
    speed, radius = condition.speed, turbine.diameter / 2
    force = 0.5 * density * speed**2 * np.pi * radius**2
    ct, ratio, pitch = (float(np.ravel(v)[0]) for v in (flow.ct, flow.tip_speed_ratio, flow.pitch))
    cp = flap = np.nan
    if turbine.blades is not None and ratio > 0:
        loads = turbine.blades.loads(ratio, pitch)
        cp, flap = loads.cp.item(), loads.flap.item()
    power = turbine.power(speed, density).item() if turbine.has("power") else np.nan
    return {
        "hub_wind_speed_[m_s-1]": speed,
        "rotor_power_[kW]": cp * force * speed / 1000,
        "rotor_torque_[N_m]": cp * force * radius / (ratio or np.nan),
        "rotor_speed_[rpm]": ratio * speed / radius * 30 / np.pi,
        "blade_pitch_[deg]": pitch,
        "blade_root_flap_moment_[N_m]": flap * force * radius,
        "blade_root_edge_moment_[N_m]": np.nan,
        "generator_power_[kW]": power / 1000,
        "generator_torque_[N_m]": np.nan,
        "aero_thrust_force_[N]": ct * force,
        "aero_thrust_coefficient_[-]": ct,
        "total_thrust_force_[N]": np.nan,
    }
