"""What all files with beams become: rays on `time` and gates on `range`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

import wakeframe as wf

if TYPE_CHECKING:
    import xarray as xr

NO_SIGNAL = -99.0  # dB, where the linear signal-to-noise ratio is not above 0
DIMS = ("time", "range", "velocity")
_DESCRIPTIONS = {  # name: unit, long name, standard name
    "time": ("", "time of the ray", "time"),
    "range": ("m", "distance along the beam to the gate's centre", "projection_range_coordinate"),
    "velocity": ("m s-1", "radial speed of the spectral bin, positive away from the lidar", ""),
    "radial_speed": (
        "m s-1",
        "radial speed, positive away from the lidar",
        "radial_velocity_of_scatterers_away_from_instrument",
    ),
    "azimuth": ("degree", "azimuth, clockwise in the instrument's frame", "ray_azimuth_angle"),
    "elevation": ("degree", "elevation above the instrument's plane", "ray_elevation_angle"),
    "snr": ("dB", "signal-to-noise ratio", "signal_to_noise_ratio"),
    "intensity": ("1", "signal-to-noise ratio plus 1", ""),
    "beta": (
        "m-1 sr-1",
        "attenuated backscatter",
        "volume_attenuated_backwards_scattering_function_in_air",
    ),
    "valid": ("", "1 where the instrument accepts the sample", ""),
    "spectral_width": ("m s-1", "width of the Doppler spectrum", "doppler_spectrum_width"),
    "pitch": ("degree", "pitch of the instrument", "platform_pitch_angle"),
    "roll": ("degree", "roll of the instrument", "platform_roll_angle"),
    "sweep": ("", "number of the sweep", ""),
    "beam": ("", "the instrument's number for the beam", ""),
    "distance": ("m", "true distance along the beam", ""),
    "doppler_spectrum": ("1", "Doppler spectrum on the instrument's scale", ""),
    "power": ("1", "signal power on the instrument's scale", ""),
}
_ATTRIBUTES = {
    name: {k: v for k, v in zip(("units", "long_name", "standard_name"), texts, strict=True) if v}
    for name, texts in _DESCRIPTIONS.items()
}


def dataset(
    time: np.ndarray,
    ranges: wf.Array,
    variables: Mapping[str, Any],
    attributes: Mapping[Any, Any],
    velocity: wf.Array | None = None,
) -> "xr.Dataset":
    """From arrays or xarray Variables on (time), (time, range) or (time, range, velocity).

    `snr` follows from `intensity`. Attributes that are None or empty are left out.
    """
    import pandas as pd
    import xarray as xr
    from xarray.indexes import PandasIndex

    arrays = dict(variables)
    with np.errstate(invalid="ignore"):
        arrays["azimuth"] = np.asarray(arrays["azimuth"]) % 360 % 360  # -1e-20 % 360 is 360
    if "intensity" in arrays and "snr" not in arrays:
        arrays["snr"] = decibels(np.asarray(arrays["intensity"]) - 1)
    if "valid" in arrays:
        arrays["valid"] = (np.asarray(arrays["valid"]) > 0).astype(np.int8)
    if "sweep" in arrays:
        arrays["sweep"] = np.nan_to_num(np.asarray(arrays["sweep"]), nan=-1).astype(np.int32)
    axes = {"time": pd.DatetimeIndex(time.astype("datetime64[ns]"), name="time")}
    axes["range"] = pd.Index(np.asarray(ranges, float), name="range")
    axes |= {} if velocity is None else {"velocity": pd.Index(velocity, name="velocity")}
    indexes = {name: PandasIndex(axis, name, axis.dtype) for name, axis in axes.items()}
    parts = {name: _described(name, data) for name, data in arrays.items()}
    parts |= {name: (name, axis, _ATTRIBUTES[name]) for name, axis in axes.items()}
    # xr.Dataset(...) aligns and merges its parts, which takes longer than reading a small file.
    scan = xr.Coordinates(parts, indexes).to_dataset().reset_coords()
    scan.attrs = {k: value for k, value in attributes.items() if value is not None and value != ""}
    return scan


def _described(name: str, data: Any) -> tuple[Any, Any, dict[str, Any]]:
    own = _ATTRIBUTES.get(name) or getattr(data, "attrs", None) or {"long_name": name}
    return DIMS[: data.ndim], np.asarray(data), own


def decibels(ratio: wf.Array) -> wf.Array:
    return np.where(ratio <= 0, NO_SIGNAL, 10 * np.log10(np.maximum(ratio, 1e-30)))


def angles(forward: Any, right: Any, up: Any) -> dict[str, wf.Array]:
    """Azimuth and elevation of a direction in a nacelle lidar's axes."""
    return {
        "azimuth": np.degrees(np.arctan2(right, forward)),
        "elevation": np.degrees(np.arctan2(up, np.hypot(forward, right))),
    }


def follows_schema(data: "xr.Dataset") -> bool:
    needed = {"radial_speed": DIMS[:2], "azimuth": DIMS[:1], "elevation": DIMS[:1]}
    held = all(name in data and data[name].dims == dims for name, dims in needed.items())
    return held and data["time"].dtype.kind == "M"
