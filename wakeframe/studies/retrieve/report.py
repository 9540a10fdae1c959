"""The reports of the `retrieve` and `virtual_lidar` studies."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from wakeframe.core.content import Chapter, Table
from wakeframe.report.measured_figures import against_measurements
from wakeframe.report.selection import first_made
from wakeframe.report.tables import (
    GATE_FILTERS,
    WIND_FILTERS,
    condition_table,
    file_table,
    filter_table,
    table_of,
    variables_on,
)
from wakeframe.report.words import counted
from wakeframe.studies.compare.report import score_tables, some_models
from wakeframe.studies.retrieve import mean_wake_figures, scan_figures

MOST_CONDITIONS = 3  # in the figures
WAKE_COLUMNS = {
    "x_D": ("x/D", "g"),
    "scans": ("Scans", ".0f"),
    "condition_max_deficit": ("Max. deficit", ".3f"),
    "condition_max_deficit_error": ("±", ".3f"),
    "condition_max_deficit_fixed": ("Fixed frame", ".3f"),
    "deflection": ("Centre y, m", ".1f"),
    "centre_y_std": ("σy, m", ".1f"),
    "centre_z_std": ("σz, m", ".1f"),
    "u_eff": ("Rotor speed, m/s", ".2f"),
    "power": ("Power, kW", ".0f"),
}
SCORE_COLUMNS = {
    "x_D": ("x/D", "g"),
    "accepted": ("Accepted", ".0%"),
    "centre_rmse": ("Centre RMSE, m", ".2f"),
    "centre_r2": ("Path R²", ".3f"),
    "max_deficit_retrieved": ("Max. deficit", ".3f"),
    "max_deficit_true": ("True", ".3f"),
    "variance_ratio": ("Variance ratio", ".2f"),
    "variance_ratio_unfiltered": ("Unfiltered", ".2f"),
}


def summary(results: xr.Dataset) -> pd.DataFrame:
    """One row for each condition and distance; for a virtual lidar, its scores."""
    if "lidar" in results.dims:
        return variables_on(results, "lidar", "flown_condition", "seed", "x").reset_index()
    table = variables_on(results, *["condition"] * ("condition" in results.dims), "x")
    return table.rename(columns=lambda name: name.removeprefix("condition_")).reset_index()


def headline(results: xr.Dataset) -> list[Table]:
    if "lidar" in results.dims:
        return [_lidar_table(results), *score_tables(results)]
    return [*_wake_tables(results), *score_tables(results)] or _filter_tables(results)


def chapters(results: xr.Dataset) -> Iterator[Chapter]:
    if "lidar" in results.dims:
        place = first_made(results, "accepted", "lidar", "flown_condition", "seed")
        first = (place[key].item() for key in ("lidar", "flown_condition", "seed"))
        yield Chapter(
            "Against the truth",
            "All scans are synthetic. The variance ratio is the retrieved over the true variance "
            "of u, over a rotor's disc. The chapters below are what a campaign would see of the "
            "first flight: {}, {}, seed {}.".format(*first),
            [_lidar_table(results)],
        )
    is_plane = results["centre_z"].notnull().any()
    if "condition" in results.dims:
        yield Chapter(
            "Results",
            f"{results.sizes['scan']} scans behind a rotor of {results['diameter'].item():.4g} m "
            "diameter (D). The meandering frame follows the wake's centre"
            f"{'' if is_plane else ', here sideways only'}. ± is the standard error.",
            [condition_table(results), *_wake_tables(results)],
        )
    yield Chapter("Filters", "", [*_filter_tables(results), _reason_table(results)])
    if pictures := list(scan_figures.all_of(results)):
        yield Chapter("Scans", "", list(pictures))
    if "condition" in results.dims and results["deficit_fixed"].notnull().any():
        fullest = np.argsort(-results["scans"].sum("x").values, kind="stable")[:MOST_CONDITIONS]
        yield Chapter(
            "The mean wake",
            "",
            list(mean_wake_figures.all_of(results.isel(condition=np.sort(fullest)))),
        )
    if "score" in results:
        yield Chapter(
            "Against the models",
            "",
            [*score_tables(results), *against_measurements(some_models(results))],
        )
    yield Chapter("Files", "", [file_table(results, {"scans": ("Scans", ".0f")})])


def _lidar_table(results: xr.Dataset) -> Table:
    dims = ["lidar", "flown_condition", "x"]
    means = results[list(SCORE_COLUMNS)[1:]].mean("seed").to_dataframe(dims).reset_index(dims[1:])
    columns = {"flown_condition": ("Condition", "")} | SCORE_COLUMNS
    title = f"Scores, over {counted(results.sizes['seed'], 'seed')}"
    return table_of(title, "Lidar", means, columns)


def _wake_tables(results: xr.Dataset) -> list[Table]:
    if "condition" not in results.dims:
        return []
    table = variables_on(results, "condition", "x").droplevel("x")
    return [
        table_of(
            "The mean wake", "Condition", table.assign(power=table["power"] / 1000), WAKE_COLUMNS
        )
    ]


def _filter_tables(results: xr.Dataset) -> list[Table]:
    gates, scans = (results[name].to_series() for name in ("gates_removed", "removed"))
    return [
        filter_table("Range gates", results["gates"].item(), gates, GATE_FILTERS),
        filter_table("Scans", results.sizes["scan"], scans, WIND_FILTERS),
    ]


def _reason_table(results: xr.Dataset) -> Table:
    reasons = results["reason"].to_pandas().replace("", "centre found")
    counts = reasons.apply(pd.Series.value_counts).fillna(0)
    columns = {
        x: (f"{x_D:g} D", ".0f") for x, x_D in zip(counts, results["x_D"].values, strict=True)
    }
    return table_of("What became of the scans at each distance", "Outcome", counts, columns)
