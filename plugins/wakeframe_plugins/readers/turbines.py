"""What all turbine files become: curves on `speed`, and some numbers."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

import wakeframe as wf

if TYPE_CHECKING:
    import xarray as xr

UNITS = {
    "m s-1": "speed cut_in cut_out",
    "W": "power power_by_density",
    "N": "thrust",
    "m": "diameter hub_height radius chord blade_station tower_station overhang nacelle_offset",
    "kg": "hub_mass nacelle_mass",
    "kg m-1": "blade_mass tower_mass",
    "kg m2": "drive_inertia",
    "N m2": "blade_stiffness tower_stiffness",
    "kg m-3": "air_density table_density",
    "degree": "pitch twist angle_of_attack tilt precone fine_pitch",
    "rad s-1": "rotor_speed initial_rotor_speed control_rated_speed",
    "N m": "control_rated_torque",
    "N m s2": "control_gain",
}
_UNIT_OF = {name: unit for unit, names in UNITS.items() for name in names.split()}
_RANGES = {"speed": (0, 200), "ct": (0, 2), "cp": (-1, 1), "pitch": (-30, 100)}


def dataset(variables: Mapping[str, Any]) -> "xr.Dataset":
    """Numbers, or (dimensions, values), with their units. None is left out."""
    import xarray as xr

    data = xr.Dataset({name: value for name, value in variables.items() if value is not None})
    for name, variable in data.variables.items():
        variable.attrs["units"] = _UNIT_OF.get(str(name), "1")
    return data


def curves(speed: Any, over_speed: Mapping[str, Any], **constants: Any) -> "xr.Dataset":
    """Checked curves, sorted by speed."""
    columns = {
        name: numbers(values, name) for name, values in {"speed": speed, **over_speed}.items()
    }
    count = len(columns["speed"])
    for name, values in columns.items():
        low, high = _RANGES.get(name, (-np.inf, np.inf))
        if len(values) != count:
            raise wf.InputError(
                f"it has {count} speeds but {len(values)} values of {name}. It may be cut off."
            )
        if len(outside := values[(values < low) | (values > high)]):
            raise wf.InputError(
                f"a {name} of {outside[0]:g} is outside {low} to {high}. Check the column's unit; "
                f"per cent is `units: {{{name}: '%'}}`."
            )
    distinct, repeats = np.unique(columns["speed"], return_counts=True)
    if len(distinct) < 2:
        raise wf.InputError("a curve needs two or more speeds. It may be cut off.")
    if repeats.max() > 1:
        raise wf.InputError(
            f"the speed {distinct[repeats.argmax()]:g} m/s is listed twice. Keep one, or for a "
            "step add 0.01 to the second."
        )
    order = columns["speed"].argsort()
    scalars = {k: numbers([v], k)[0] for k, v in constants.items() if v is not None}
    return dataset({name: ("speed", values[order]) for name, values in columns.items()} | scalars)


def numbers(values: Any, name: str) -> wf.Array:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        array = np.array(np.nan)
    if array.ndim != 1 or not np.isfinite(array).all():
        raise wf.InputError(
            f"its {name} is missing or holds something other than numbers. Mend it."
        )
    return array


def entry(mapping: Any, key: str) -> Any:
    if not isinstance(mapping, Mapping) or mapping.get(key) is None:
        raise wf.InputError(f"it lacks '{key}'. It may be cut off; add the key or copy it again.")
    return mapping[key]
