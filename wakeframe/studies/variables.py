"""The name, unit and meaning of everything that a study stores."""

import xarray as xr

_VARIABLES = {
    "model": ("", "wake model"),
    "condition": ("", "ambient condition"),
    "x": ("m", "distance downwind of the rotor"),
    "x_D": ("1", "distance downwind of the rotor, in rotor diameters"),
    "y": ("m", "distance to the left of the rotor's axis, looking downwind"),
    "z": ("m", "height above the ground"),
    "diameter": ("m", "rotor diameter"),
    "hub_height": ("m", "hub height"),
    "speed": ("m s-1", "ambient mean speed at hub height"),
    "ti": ("1", "ambient turbulence intensity"),
    "shear": ("1", "power-law shear exponent"),
    "veer": ("degree", "clockwise turn of the wind from the bottom tip to the top tip"),
    "ct": ("1", "unyawed thrust coefficient"),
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
    "score": ("1", "mean of rmse over the sets"),
    "rank": ("1", "place by score, 1 being the best"),
}


def labelled(results: xr.Dataset) -> xr.Dataset:
    """Give every variable its CF `long_name` and `units`. plot_u is u on the report's grid."""
    for name, variable in results.variables.items():
        unit, meaning = _VARIABLES.get(str(name)) or _VARIABLES[str(name).removeprefix("plot_")]
        variable.attrs.update({"long_name": meaning} | ({"units": unit} if unit else {}))
    return results
