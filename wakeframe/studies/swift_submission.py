"""Results in the file templates of the SWiFT benchmarks (IEA Wind Task 31)."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from wakeframe.core.errors import muted
from wakeframe.core.parameters import Array, walk
from wakeframe.interfaces.box import Grid
from wakeframe.interfaces.wake_model import WakeModel
from wakeframe.io.netcdf import write_netcdf
from wakeframe.io.yaml_file import to_yaml
from wakeframe.site.flow import yaw_factor
from wakeframe.version import __version__
from wakeframe.wake.field.sampler import FieldSampler
from wakeframe.wake.frames import fixed_frame
from wakeframe.wake.setting import Setting

DISTANCES = np.array([-2.5, *range(1, 9)])  # D; the first is the mast's
Y, Z = np.linspace(-100, 100, 100), np.linspace(0, 150, 100)
COMPONENTS = {"U": "streamwise", "V": "cross-stream", "W": "vertical"}
REMARKS = "The model does not describe the near wake, at 1 D."


def write_steady(folder: Path, name: str, model: WakeModel, setting: Setting, label: str) -> None:
    """One model under one condition: a plane for each distance, the set-up and the response."""
    stem, flow = _stem(folder, name), setting.single_flow(label)
    with muted():  # the benchmark asks for 1 D, and the set-up file says what that is worth
        wakes = fixed_frame(model, flow, x=DISTANCES[1:], y=Y, z=Z).u
    ambient = np.broadcast_to(flow.ambient_speed(Z), wakes[0].shape)
    planes = (np.array([u, -u * flow.veer_slope(Z), 0 * u])[:, None] for u in (ambient, *wakes))
    _write_planes(stem, "_steady_state", planes, flow.diameter, {"t": [0.0], "y": Y, "z": Z})
    _write_setup(stem, model, setting, label, {"name": "power law", "type": "steady"})
    response = _response(setting, label, np.atleast_1d(flow.speed), flow.ct, flow.yaw).iloc[0]
    _write_table(response.rename_axis("name").reset_index(name="value"), stem, "_steady_state")


def write_unsteady(
    folder: Path, name: str, sampler: FieldSampler, grid: Grid, setting: Setting, label: str
) -> None:
    """The same in time, on the case's grid."""
    stem, flow, time = _stem(folder, name), sampler.flow, grid.time
    axes = {"t": time, "y": grid.y, "z": grid.z}
    with muted():
        planes = (sampler.plane(x * flow.diameter, time, grid.y, grid.z) for x in DISTANCES)
        _write_planes(stem, "", planes, flow.diameter, axes)
    steps = {"dt": grid.dt, "T": grid.duration}
    about = {
        "name": f"{setting.turbulence.name} turbulence, seed {sampler.seed}",
        "type": "stochastic",
        "time_information": [{"name": k, "value": v, "unit": "s"} for k, v in steps.items()],
    }
    _write_setup(stem, sampler.model, setting, label, about)
    across = flow.radius * np.linspace(-1, 1, 9)
    rotor = sampler.plane(0, time, across, flow.hub_height + across)[0]
    mean = rotor[:, np.hypot(across[:, None], across) <= flow.radius].mean(axis=1, dtype=float)
    with muted():  # a lull may fall below cut-in
        ct, yaw = (sampler.at_rotor(key, time) for key in ("ct", "yaw"))
        response = _response(setting, label, mean.clip(0.1, 100), ct, yaw)
    response["hub_wind_speed_[m_s-1]"] = rotor[:, 4, 4]
    _write_table(response.set_axis(time).rename_axis("time_[s]").reset_index(), stem, "")


def _stem(folder: Path, name: str) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    return folder / f"{name}_{date.today():%Y%m%d}"


def _write_planes(
    stem: Path, suffix: str, planes: Iterable[Any], diameter: Any, axes: dict[str, Any]
) -> None:
    """Each plane is on (3, t, y, z)."""
    for x, velocity in zip(DISTANCES, planes, strict=True):
        variables = {
            key: (
                ("t", "x", "y", "z"),
                values[:, None],
                {"units": "m/s", "long_name": f"{meaning} wind component"},
            )
            for (key, meaning), values in zip(COMPONENTS.items(), velocity, strict=True)
        }
        plane = xr.Dataset(variables, axes | {"x": [x * diameter]})
        write_netcdf(plane, Path(f"{stem}_uvw_{x:g}D{suffix}.nc"))


def _write_setup(
    stem: Path, model: WakeModel, setting: Setting, label: str, flow_model: dict[str, Any]
) -> None:
    def listed(owner: object) -> list[dict[str, object]]:
        return [
            {"name": path, "value": value, "unit": spec.unit, "description": spec.doc}
            for path, value, spec in walk(owner)
            if value is not None
        ]

    setup = {
        "flow_model": flow_model | {"initial_conditions": listed(setting.named_conditions[label])},
        "wake_model": {
            "name": f"wakeframe {__version__}, {model.name}",
            "remarks": REMARKS,
            "parameters": listed(model),
        },
    }
    Path(f"{stem}_simulation_setup.yaml").write_text(to_yaml(setup), encoding="utf-8")


def _write_table(table: pd.DataFrame, stem: Path, suffix: str) -> None:
    table.to_csv(f"{stem}_wtg_response{suffix}.txt", index=False, float_format="%.7g", na_rep="NaN")


def _response(setting: Setting, label: str, speed: Array, ct: Any, yaw: Any) -> pd.DataFrame:
    """Steady at each speed; NaN for what a rigid, weightless rotor alone cannot tell."""
    turbine, density = setting.machine, setting.density_in(label)
    flow, radius = turbine.flow(speed=speed, air_density=density, ct=ct, ti=0), turbine.diameter / 2
    force = 0.5 * density * speed**2 * np.pi * radius**2
    ratio, pitch = (np.broadcast_to(v, speed.shape) for v in (flow.tip_speed_ratio, flow.pitch))
    cp, flap = np.full((2, len(speed)), np.nan)
    if turbine.blades is not None and (turning := ratio > 0).any():
        loads = turbine.blades.loads(ratio[turning, None], pitch[turning, None])
        cp[turning], flap[turning] = loads.cp[:, 0], loads.flap[:, 0]
    loss = yaw_factor(yaw, turbine.yaw_loss.thrust)
    ct, flap, cp = ct * loss, flap * loss, cp * turbine.yaw_loss.of_power(yaw)
    power = turbine.power(speed, density, yaw=yaw) if turbine.has("power") else np.nan
    columns = {
        "hub_wind_speed_[m_s-1]": speed,
        "rotor_power_[kW]": cp * force * speed / 1000,
        "rotor_torque_[N_m]": cp * force * radius / ratio,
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
    return pd.DataFrame(columns)
