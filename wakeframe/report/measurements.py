"""The measured points of a comparison, as one flat table."""

import numpy as np
import pandas as pd
import xarray as xr

FRAMES = {
    "meandering": "meandering frame",
    "horizontal": "horizontally meandering frame",
    "fixed": "fixed frame",
}
_COLUMNS = ["observation", "x_D", "x", "y", "z", "condition", "frame", "quantity", "group"]


def measurements(results: xr.Dataset) -> pd.DataFrame:
    """One row for each point, in the order of `point`; no rows if nothing was measured."""
    if "observed" not in results:
        return pd.DataFrame(columns=[*_COLUMNS, "observed", "error"], dtype=float)
    of_set = results[[f"observation_{name}" for name in _COLUMNS[5:]]].sel(
        observation=results["point_observation"]
    )
    return pd.DataFrame(
        {name: results[f"point_{name}"].values for name in _COLUMNS[:5]}
        | {name: of_set[f"observation_{name}"].values for name in _COLUMNS[5:]}
        | {"observed": results["observed"].values, "error": results["observed_error"].values}
    )


def error_bars(errors: pd.Series) -> np.ndarray | None:
    return errors.fillna(0).to_numpy() if errors.notna().any() else None
