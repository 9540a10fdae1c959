"""The report of the `calibrate` study."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from wakeframe.core.content import Chapter, Table
from wakeframe.report.selection import evenly
from wakeframe.report.tables import table_of
from wakeframe.studies.calibrate.figures import corner, profiles, traces

MOST_PARAMETERS = 7
MOST_SETS = 6


def summary(results: xr.Dataset) -> pd.DataFrame:
    """One row for each parameter."""
    table = results[
        [name for name in ("best", "std", "r_hat", "ess") if name in results]
    ].to_dataframe()
    low, _, high = results["interval"].values
    return table.assign(low=low, high=high).reset_index()


def headline(results: xr.Dataset) -> list[Table]:
    best = "Mean" if "r_hat" in results else "Best fit"
    columns = {
        "best": (best, ".4g"),
        "std": ("Deviation", ".2g"),
        "low": ("2.5 %", ".4g"),
        "high": ("97.5 %", ".4g"),
    }
    columns |= {"r_hat": ("R-hat", ".3f"), "ess": ("Effective draws", ".0f")}
    scores = results[["rmse_before", "rmse", "bias", "coverage"]].to_dataframe()
    scores = scores.iloc[np.argsort(~results["left_out"].values, kind="stable")]  # never cut off
    scored = {
        "rmse_before": ("RMSE before", ".4f"),
        "rmse": ("After", ".4f"),
        "bias": ("Bias", ".4f"),
    }
    return [
        table_of("Parameters", "Parameter", summary(results).set_index("parameter"), columns),
        table_of(
            "Against the measurements",
            "Set",
            scores,
            scored | {"coverage": ("In the 95 % band", ".0%")},
        ),
    ]


def chapters(results: xr.Dataset) -> Iterator[Chapter]:
    method = "By least squares; the spread is the Gaussian of its covariance."
    if "diverging" in results:
        method = "Bayesian, from {} chains of {} draws".format(*results["diverging"].shape)
        method += f", of which {results['diverging'].sum().item() or 'none'} diverged."
    yield Chapter(
        "Results",
        f"{method} The model error is the scatter that neither the parameters nor the measurement "
        "errors explain. Points are taken as independent; if neighbours share their errors, the "
        "intervals are too narrow. calibrated.yaml holds the model.",
        list(headline(results)),
    )
    names = [str(n) for n in results["parameter"].values if np.ptp(results[n].values)][
        :MOST_PARAMETERS
    ]
    if names:
        yield Chapter(
            "Spread of the parameters",
            "",
            [corner(results, names), *([traces(results, names)] if "r_hat" in results else [])],
        )
    sets = results["observation"].values
    yield Chapter(
        "Profiles", "", [profiles(results, sets[i]) for i in evenly(len(sets), MOST_SETS)]
    )
