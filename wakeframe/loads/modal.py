"""The modal load model: a documented function over the compiled kernel."""

import math

import attrs
import numpy as np

from wakeframe._ext.modal import simulate
from wakeframe.core.errors import InputError, warn
from wakeframe.core.parameters import Array
from wakeframe.interfaces.box import Box
from wakeframe.interfaces.load_model import CHANNELS
from wakeframe.site.blades import Blades
from wakeframe.site.control import Controller
from wakeframe.site.structure import Structure
from wakeframe.site.turbine import Turbine

GRAVITY = 9.81
MERGED = 3  # annuli in an element
NO_CONTROLLER = Controller(rated_speed=0, rated_torque=0, gain=0, slip=0)


def modal_response(
    turbine: Turbine,
    wind: Box,
    air_density: float,
    *,
    controlled: bool,
    spin_up: float,
    steps_per_cycle: float,
) -> dict[str, Array]:
    """Blade elements on flexible blades and a flexible tower, for use in `LoadModel.series`.

    controlled: by the deck's torque law and a pitch controller, and not by the schedule.
    spin_up: seconds before time 0. steps_per_cycle: of the quickest mode.
    """
    blades, structure, grid = turbine.blades, turbine.structure, wind.grid
    if blades is None or structure is None or turbine.curves is None:
        raise InputError(
            "loads need the blades' and the tower's structure. Give `openfast`, a deck with its "
            "ElastoDyn blade and tower files.",
            "turbine",
        )
    if not turbine.has("tip_speed_ratio"):
        raise InputError(
            "loads need the rotor's speed and pitch. Give a `schedule`, or leave `curves` out.",
            "turbine",
        )
    if controlled and structure.controller is None:
        raise InputError("the deck has no simple controller. Choose `schedule`.", "control")
    hub = turbine.hub_height
    if min(-grid.y[0], grid.y[-1], hub - grid.z[0], grid.z[-1] - hub) < 0.99 * turbine.diameter / 2:
        raise InputError("the wind does not cover the rotor. Give a larger grid, around the hub.")
    machine = _blade(structure, blades.count)
    machine |= _tower(structure, turbine.hub_height, blades.count, machine["inertia"])
    speeds = np.linspace(turbine.curves.cut_in, turbine.curves.cut_out, 256)
    ratio = turbine.curves.at("tip_speed_ratio", speeds, air_density, 0)
    pitch = turbine.curves.at("pitch", speeds, air_density, 0)
    schedule = np.column_stack([speeds, 2 * ratio * speeds / turbine.diameter, np.radians(pitch)])
    speed = float(wind.at(grid.time, 0, turbine.hub_height)[0].mean())
    if not speeds[0] <= speed <= speeds[-1]:
        how = "under its controller" if controlled else "at the schedule's nearest speed and pitch"
        warn(
            f"A mean wind lies beyond the turbine's curves, from {speeds[0]:g} to {speeds[-1]:g} "
            f"m/s. `modal` has no stops, and keeps it running {how}."
        )
    top_speed = max(schedule[:, 1].max(), 1e-3)
    machine |= attrs.asdict((structure.controller if controlled else None) or NO_CONTROLLER)
    machine |= {
        "slip": max(machine["slip"], 1e-4),
        "density": air_density,
        "hub_height": turbine.hub_height,
        "efficiency": structure.efficiency,
        "inertia": machine["inertia"] + structure.drive_inertia,
        "lag": 2 * np.pi / top_speed,  # the schedule follows the wind within a revolution or two
        "pitch_frequency": min(0.5 * top_speed, 1.0),
        "cone": np.radians(structure.precone),
        **{key: np.radians(getattr(structure, key)) for key in ("tilt", "fine_pitch")},
    }
    spinning = machine["flap_stiffness"] + top_speed**2 * machine["spin_stiffness"]
    squares = (spinning / machine["flap_mass"], machine["tower_stiffness"] / machine["tower_mass"])
    quickest = max(*np.sqrt(squares), 3 * top_speed)
    steps = math.ceil(grid.duration * steps_per_cycle * quickest / (2 * np.pi))
    dt, axes = grid.duration / steps, (grid.dt, grid.y[0], grid.dy, grid.z[0], grid.dz)
    elements, polars = _elements(blades, structure)
    inflow, clock = (wind.velocity, axes, wind.periodic, speed), (dt, round(spin_up / dt), steps)
    series = simulate(machine, elements, polars, schedule, *inflow, *clock)
    if not np.abs(series).max() < 1e15:
        raise InputError(
            "the simulation went unstable. Raise `steps_per_cycle`, or check the deck."
        )
    return dict(zip(CHANNELS, series, strict=True))


def _elements(blades: Blades, structure: Structure) -> tuple[Array, np.ndarray]:
    radius, middle = structure.blade.station[-1], np.s_[MERGED // 2 :: MERGED]
    edges = radius * blades.edges[::MERGED]
    r = (edges[1:] + edges[:-1]) / 2
    columns = [r, np.diff(edges), radius * blades.chord[middle], np.radians(blades.twist[middle])]
    polars = np.stack([blades.lift[middle], blades.drag[middle]], axis=-1, dtype=np.float32)
    return np.column_stack([*columns, structure.blade.shape(r)]), polars


def _blade(structure: Structure, count: int) -> dict[str, float]:
    beam = structure.blade
    r, mass = beam.places, beam.masses
    arm, mode, stiffness = r - beam.station[0], beam.shape(r), beam.bending_stiffness()
    integrands = {"flap_mass": mode**2, "mode_mass": mode, "arm_mass": arm, "arm_mode": arm * mode}
    integrands |= {"radial_mode": r * mode, "radial_arm": r * arm, "inertia": count * r**2}
    return {name: mass @ values for name, values in integrands.items()} | {
        "blades": count,
        "root": beam.station[0],
        "radius": beam.station[-1],
        "flap_stiffness": stiffness,
        "flap_damping": float(2 * beam.damping * np.sqrt(stiffness * (mass @ mode**2))),
        "spin_stiffness": beam.tension_stiffness(mass * r),
        "weight_stiffness": beam.tension_stiffness(mass * GRAVITY),
    }


def _tower(structure: Structure, hub_height: float, count: int, spin: float) -> dict[str, float]:
    """Rotor and nacelle ride on the top, and nod with its slope. `spin` is the blades' inertia."""
    beam, rotor = structure.tower, structure.hub_mass + count * structure.blade.masses.sum()
    z, mass, top = beam.places, beam.masses, rotor + structure.nacelle_mass
    mode, (slope,) = beam.shape(z), beam.shape(beam.station[-1:], 1)
    shift = 1 + slope * (hub_height - beam.station[-1])
    nodding = spin / 2 + rotor * structure.overhang**2
    modal_mass = mass @ mode**2 + top * shift**2 + nodding * slope**2
    stiffness = beam.bending_stiffness() - GRAVITY * beam.tension_stiffness(mass, top)
    if stiffness <= 0:
        raise InputError("the tower buckles under its own top. Check the deck's units.", "turbine")
    offset = rotor * structure.overhang + structure.nacelle_mass * structure.nacelle_offset
    return {
        "hub_shift": shift,
        "top_slope": slope,
        "tower_mass": modal_mass,
        "tower_stiffness": stiffness,
        "tower_damping": 2 * beam.damping * np.sqrt(stiffness * modal_mass),
        "base_inertia": mass @ (mode * z) + top * shift * hub_height + nodding * slope,
        "base_weight": GRAVITY * offset,
        "base_lean": GRAVITY * (mass @ mode + top * shift),
    }
