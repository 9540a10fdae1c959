"""The report of the `virtual_lidar` study."""

from collections.abc import Iterator

import pandas as pd
import xarray as xr

from wakeframe.core.content import Chapter, Table
from wakeframe.report import retrieval
from wakeframe.report.measurements import score_tables
from wakeframe.report.selection import first_made
from wakeframe.report.tables import PLACE_COLUMNS, table_of, variables_on
from wakeframe.report.words import counted

FLIGHT = ("lidar", "flown_condition", "seed")
SCORE_COLUMNS = {
    "accepted": ("Accepted", ".0%"),
    "centre_rmse": ("Centre RMSE, m", ".2f"),
    "centre_r2": ("Path R²", ".3f"),
    "max_deficit_retrieved": ("Max. deficit", ".3f"),
    "max_deficit_true": ("True", ".3f"),
    "variance_ratio": ("Variance ratio", ".2f"),
    "variance_ratio_unfiltered": ("Unfiltered", ".2f"),
}


def summary(results: xr.Dataset) -> pd.DataFrame:
    """One row for each lidar, condition, seed and distance."""
    return variables_on(results, *FLIGHT, "x").reset_index()


def headline(results: xr.Dataset) -> list[Table]:
    means = results[list(SCORE_COLUMNS)].mean("seed").to_dataframe([*FLIGHT[:2], "x"])
    means = means.rename_axis(index={"flown_condition": "condition"}).reset_index([1, 2])
    title = f"Scores, over {counted(results.sizes['seed'], 'seed')}"
    return [table_of(title, "Lidar", means, PLACE_COLUMNS | SCORE_COLUMNS), *score_tables(results)]


def chapters(results: xr.Dataset) -> Iterator[Chapter]:
    first = first_made(results, "accepted", *FLIGHT)
    text = (
        "All scans are synthetic. The variance ratio is the retrieved over the true variance "
        "of u, over a rotor's disc. The chapters below are what a campaign would see of the "
        "first flight: {}, {}, seed {}.".format(*(first[key].item() for key in FLIGHT))
    )
    yield Chapter("Against the truth", text, headline(results)[:1])
    yield from retrieval.chapters(results)
