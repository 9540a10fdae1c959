"""The report of the `calibrate` study."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from wakeframe.core.content import Chapter, Picture, Table
from wakeframe.core.errors import InputError
from wakeframe.report.measurements import FRAMES
from wakeframe.report.selection import at_most
from wakeframe.report.sheet import picture
from wakeframe.report.tables import table_of
from wakeframe.studies.calibrate.figures import corner, profiles, traces

MOST_PARAMETERS = 7
MOST_SETS = 6
SCORE_COLUMNS = {
    "rmse_before": ("RMSE before", ".4f"),
    "rmse": ("After", ".4f"),
    "bias": ("Bias", ".4f"),
    "coverage": ("In the 95 % band", ".0%"),
}


def summary(results: xr.Dataset) -> pd.DataFrame:
    """One row for each parameter."""
    names = [name for name in ("best", "std", "r_hat", "ess") if name in results]
    low, _, high = results["interval"].values
    return results[names].to_dataframe().assign(low=low, high=high).reset_index()


def headline(results: xr.Dataset) -> list[Table]:
    columns = {
        "best": ("Mean" if "r_hat" in results else "Best fit", ".4g"),
        "std": ("Deviation", ".2g"),
        "low": ("2.5 %", ".4g"),
        "high": ("97.5 %", ".4g"),
        "r_hat": ("R-hat", ".3f"),
        "ess": ("Effective draws", ".0f"),
    }
    scores = results[list(SCORE_COLUMNS)].to_dataframe()
    scores = scores.iloc[np.argsort(~results["left_out"].values, kind="stable")]  # never cut off
    return [
        table_of("Parameters", "Parameter", summary(results).set_index("parameter"), columns),
        table_of("Against the measurements", "Set", scores, SCORE_COLUMNS),
    ]


def chapters(results: xr.Dataset) -> Iterator[Chapter]:
    if "draw" not in results.dims:
        remedy = "Pass the path of results.nc, whose group `posterior` holds them."
        raise InputError(f"these results of a calibration lack its draws. {remedy}")
    method = "By least squares; the spread is the Gaussian of its covariance."
    if "diverging" in results:
        method = "Bayesian, from {} chains of {} draws".format(*results["diverging"].shape)
        method += f", of which {results['diverging'].sum().item() or 'none'} diverged."
    yield Chapter(
        "Results",
        f"{method} The model error is the scatter that neither the parameters nor the measurement "
        "errors explain. Points are taken as independent; if neighbours share their errors, the "
        "intervals are too narrow. calibrated.yaml holds the model.",
        headline(results),
    )
    if names := [str(n) for n in results["parameter"].values if np.ptp(results[n].values)]:
        yield Chapter("Spread of the parameters", "", _spread(results, names[:MOST_PARAMETERS]))
    yield Chapter("Profiles", "", _profiles(results))


def _spread(results: xr.Dataset, names: list[str]) -> Iterator[Picture]:
    caption = "Contours hold 30, 66 and 95 % of the draws. Markers are the published presets, "
    caption += "whose formulas around a constant of the same name may differ."
    yield picture("posterior", caption, corner, results, names)
    if "r_hat" in results:
        caption = "The chains. They should overlap, without trends or flat stretches."
        yield picture("chains", caption, traces, results, names)


def _profiles(results: xr.Dataset) -> Iterator[Picture]:
    sets = at_most(results, "observation", MOST_SETS)
    for name, frame in sets["observation_frame"].to_series().items():
        caption = f"{name}: in the {FRAMES[frame]}, nearest to hub height."
        yield picture("profiles", caption, profiles, results, name)
