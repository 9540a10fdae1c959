"""What steering a pair of turbines comes to, over directions and over periods."""

import xarray as xr


def mean_gains(results: xr.Dataset) -> xr.Dataset:
    """Over the directions of the sweep, each weighted by its power without yaw."""
    weights = results["pair_power_unyawed"].fillna(0) + 1e-9
    return results[["best_gain", "robust_gain", "naive_gain"]].weighted(weights).mean("direction")


def gain_when_yawed(results: xr.Dataset) -> xr.DataArray:
    """Each model's gain for the pair, over all the periods with yaw."""
    names = ["period_pair_power", "period_pair_power_unyawed"]
    steered = results[names].where(results["period_outcome"] != "unyawed").sum("period")
    return steered[names[0]] / steered[names[1]].where(steered[names[1]] != 0) - 1


def downstream_rmse(results: xr.Dataset) -> xr.DataArray:
    """Of each model's power for the second turbine, in W."""
    misses = (results["period_power"] - results["period_power_measured"]).isel(turbine=1, drop=True)
    return (misses**2).mean("period") ** 0.5
