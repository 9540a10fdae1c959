"""The name, unit and meaning of everything that a study stores."""

from collections.abc import Mapping

import xarray as xr

Meanings = Mapping[str, tuple[str, str]]  # a name: its unit and meaning

_VARIABLES = {
    "model": ("", "wake model"),
    "condition": ("", "ambient condition"),
    "x": ("m", "distance downwind of the rotor"),
    "x_D": ("1", "distance downwind of the rotor, in rotor diameters"),
    "y": ("m", "distance to the left of the rotor's axis, looking downwind"),
    "z": ("m", "height above the ground"),
    "diameter": ("m", "rotor diameter"),
    "hub_height": ("m", "hub height"),
    "speed": ("m s-1", "ambient mean speed"),
    "ti": ("1", "ambient turbulence intensity"),
    "shear": ("1", "power-law shear exponent"),
    "veer": ("degree", "clockwise turn of the wind from the bottom tip to the top tip"),
    "ct": ("1", "unyawed thrust coefficient"),
    "direction_spread": ("degree", "standard deviation of the mean wind direction"),
    "air_density": ("kg m-3", "air density"),
    "power": ("W", "electrical power of the turbine that makes the wake"),
    "deficit": ("1", "deficit in the meandering frame, centred on the hub"),
    "deficit_horizontal": ("1", "mean deficit in the horizontally meandering frame"),
    "deficit_fixed": ("1", "mean deficit in the fixed frame"),
    "max_deficit": ("1", "largest deficit in the meandering frame"),
    "max_deficit_horizontal": ("1", "largest mean deficit in the horizontally meandering frame"),
    "max_deficit_fixed": ("1", "largest mean deficit in the fixed frame"),
    "wake_radius": ("m", "radius enclosing 95 % of the deficit's area integral"),
    "u": ("m s-1", "mean streamwise speed in the fixed frame"),
    "u_std": ("m s-1", "standard deviation of the streamwise speed in the fixed frame"),
    "variance_ambient": ("m2 s-2", "variance of u from ambient turbulence"),
    "variance_meandering": ("m2 s-2", "variance of u from the meandering of the deficit"),
    "variance_added": ("m2 s-2", "variance of u from wake-added turbulence"),
    "u_eff": ("m s-1", "mean of u over a rotor straight downwind"),
    "sigma_eff": ("m s-1", "mean of u_std over a rotor straight downwind"),
    "centre_y_std": ("m", "standard deviation of the wake centre's lateral position"),
    "centre_z_std": ("m", "standard deviation of the wake centre's height"),
    "seed": ("", "seed of the turbulence"),
    "time": ("s", "time since the start"),
    "v": ("m s-1", "speed to the left"),
    "w": ("m s-1", "upward speed"),
    "u_mean": ("m s-1", "time mean of the streamwise speed"),
    "centre_y": ("m", "distance of the wake's centre to the left of the rotor's axis"),
    "centre_z": ("m", "height of the wake's centre above the ground"),
    "component": ("", "component of the wind"),
    "frequency": ("Hz", "frequency"),
    "hub_wind": ("m s-1", "ambient wind at the hub of the turbine that makes the wake"),
    "sigma_target": ("m s-1", "ambient standard deviation that the turbulence aims at"),
    "sigma_achieved": ("m s-1", "ambient standard deviation, as a root mean square over the grid"),
    "spectrum_target": ("m2 s-1", "one-sided ambient spectrum that the turbulence aims at"),
    "spectrum_achieved": ("m2 s-1", "one-sided ambient spectrum, as a mean over seeds and points"),
    "plot_time": ("s", "time of a frame of the report's animation"),
    "plot_z": ("m", "height, on the report's grid"),
    "plot_top": ("m s-1", "streamwise speed at hub height"),
    "plot_front": ("m s-1", "streamwise speed in the plane at the last distance"),
    "plot_condition": ("", "condition drawn in the report"),
    "plot_x": ("m", "distance downwind, on the report's grid"),
    "plot_y": ("m", "distance to the left, on the report's grid"),
    "observation": ("", "set of measurements"),
    "observation_condition": ("", "condition under which the set was measured"),
    "observation_frame": ("", "frame of reference of the set"),
    "observation_quantity": ("", "quantity measured in the set"),
    "observation_source": ("", "origin of the set"),
    "point_observation": ("", "set that the point belongs to"),
    "point_x_D": ("1", "nominal distance of the point, in rotor diameters"),
    "point_x": ("m", "distance of the point downwind"),
    "point_y": ("m", "distance of the point to the left"),
    "point_z": ("m", "height of the point"),
    "observed": ("", "measured value, in the unit of observation_quantity"),
    "observed_error": ("", "standard error of the measured value"),
    "predicted": ("", "modelled value at the point"),
    "rmse": ("1", "root mean square of model minus measurement; speeds over the ambient speed"),
    "bias": ("1", "mean of model minus measurement; speeds over the ambient speed"),
    "chi_squared": ("1", "mean square of model minus measurement, over the measurement's error"),
    "group": ("", "sets that are scored together"),
    "observation_group": ("", "group that the set belongs to"),
    "score": ("1", "mean of group_rmse over the groups"),
    "rank": ("1", "place by score, 1 being the best"),
    "period": ("", "averaging period"),
    "start": ("", "start of the period"),
    "height": ("m", "height at which speed and turbulence were measured"),
    "sigma_u": ("m s-1", "standard deviation along the mean wind"),
    "sigma_v": ("m s-1", "lateral standard deviation"),
    "sigma_w": ("m s-1", "vertical standard deviation"),
    "direction": ("degree", "direction that the wind comes from"),
    "direction_std": ("degree", "circular standard deviation of the direction"),
    "veer_rate": ("degree m-1", "clockwise turn of the wind with height"),
    "friction_velocity": ("m s-1", "friction velocity"),
    "heat_flux": ("K m s-1", "upward kinematic flux of sonic temperature"),
    "obukhov_length": ("m", "Obukhov length"),
    "z_over_l": ("1", "height over the Obukhov length"),
    "stability": ("", "stability class"),
    "availability": ("1", "share of the expected samples that are valid"),
    "spikes": ("1", "number of samples removed as spikes"),
    "kept": ("", "whether the period passed all filters"),
    "removed_by": ("", "first filter that the period failed"),
    "filter": ("", "filter, in the order applied"),
    "removed": ("1", "number of periods removed"),
    "bin": ("", "bin of periods"),
    "count": ("1", "number of periods"),
    "speed_centre": ("m s-1", "nominal speed of the bin"),
    "ti_centre": ("1", "nominal turbulence intensity of the bin"),
    "file": ("", "file of the mast"),
    "records": ("1", "number of records read"),
    "problem": ("", "why the file was not read to its end"),
    "lost_rows": ("1", "number of rows that could not be read"),
    "unreadable_values": ("1", "number of values that were no numbers"),
    "marked_values": ("1", "number of values like -9999"),
    "damaged_lines": ("", "first lines with a loss"),
}


def attributes(name: str, meanings: Meanings | None = None) -> dict[str, str]:
    """A variable's CF `long_name` and `units`. plot_u and bin_ti are a u and a ti."""
    known = {**_VARIABLES, **(meanings or {})}
    unit, meaning = known.get(name) or known[name.partition("_")[2]]
    return {"long_name": meaning} | ({"units": unit} if unit else {})


def labelled(results: xr.Dataset, meanings: Meanings | None = None) -> xr.Dataset:
    """Give every variable its attributes. `meanings` are a study's own."""
    for name, variable in results.variables.items():
        variable.attrs.update(attributes(str(name), meanings))
    if "z" in results.coords:
        results["z"].attrs["positive"] = "up"
    return results
