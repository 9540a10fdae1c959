"""The report of the `steering` study."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from wakeframe.core.content import Chapter, Table
from wakeframe.report.selection import at_most
from wakeframe.report.tables import condition_table, number, table_of
from wakeframe.studies.steering import figures as steering_figures

OUTCOMES = ("successful", "unnecessary", "harmful", "unyawed")
MOST_CONDITIONS = 3  # in the figures
MOST_PERIODS = 4  # side by side, as a case study
SCHEDULE = ["best_yaw", "best_gain", "robust_yaw", "robust_gain", "naive_gain"]
CASE_STUDY = {
    "period_power": "as it was",
    "period_power_mean_inflow": "in the mean inflow",
    "period_power_unyawed": "without yaw",
}


def _flat(results: xr.Dataset, names: list[str], dims: list[str]) -> pd.DataFrame:
    """With a column for each turbine."""
    columns: dict[str, xr.DataArray] = {}
    for name in names:
        values = results[name]
        if "turbine" in values.dims:
            columns |= {
                f"{name}_{t}": values.sel(turbine=t, drop=True) for t in values["turbine"].values
            }
        else:
            columns[name] = values
    table = xr.Dataset(columns).to_dataframe(dims).reset_index()
    return table.rename(columns=lambda name: name.removeprefix("period_"))


def summary(results: xr.Dataset) -> pd.DataFrame:
    """One row for each model and period; without periods, for each condition and direction."""
    if "period_power" in results:
        names = [str(name) for name in results if str(name).startswith("period_")]
        return _flat(results, names, ["model", "period"])
    return _flat(results, ["power_unyawed", *SCHEDULE], ["model", "condition", "direction"])


def headline(results: xr.Dataset) -> list[Table]:
    return [*_schedule_tables(results), *_period_tables(results)]


def chapters(results: xr.Dataset) -> Iterator[Chapter]:
    ahead = results["ahead"].item()
    drawn = at_most(results, "condition", MOST_CONDITIONS)
    yield Chapter(
        "Results",
        f"Two rotors of {results['diameter'].item():.4g} m diameter (D) stand "
        f"{results['spacing'].item():g} D apart, in line when the wind is from "
        f"{results['aligned_direction'].item():g}°. "
        + f"The second one's inflow is taken {ahead:g} D ahead of it. "
        * (ahead > 0)
        + "Positive yaw is anticlockwise seen from above, and sends the wake to the right. A gain "
        "is the change in the power of both turbines together.",
        [condition_table(results), *_schedule_tables(results)],
    )
    if "gain" in results:  # each of these is absent if it failed for every model
        yield Chapter("Gain", "", [steering_figures.gain_map(drawn)])
        yield Chapter("Yaw schedule", "", [steering_figures.schedule(drawn)])
    if "plot_deficit_fixed" in results:
        yield Chapter("The wake", "", [steering_figures.cross_sections(results)])
    if "period_power" in results:
        many = results.sizes["period"] > MOST_PERIODS
        yield Chapter(
            "Periods",
            "Steering is successful if the second turbine gains, harmful if it loses, and "
            "unnecessary if it hardly notices. A period with less than 3° of yaw is unyawed.",
            [*_period_tables(results), *([steering_figures.periods(results)] if many else [])],
        )


def _schedule_tables(results: xr.Dataset) -> list[Table]:
    if "gain" not in results:
        return []
    at_best = results[["best_yaw", "best_gain"]].isel(
        direction=results["best_gain"].fillna(0).argmax("direction")
    )
    weights = results["pair_power_unyawed"].fillna(0) + 1e-9
    means = results[["best_gain", "robust_gain", "naive_gain"]].weighted(weights).mean("direction")
    table = at_best.to_dataframe().join(100 * means.to_dataframe().add_prefix("mean_"))
    table = table.assign(best_gain=100 * table["best_gain"]).reset_index("condition")
    table["direction"] = table["direction"].where(table["best_gain"].notna())
    columns = {
        "condition": ("Condition", ""),
        "best_gain": ("Top gain, %", ".1f"),
        "direction": ("At, °", ".4g"),
        "best_yaw": ("Yaw, °", ".3g"),
        "mean_best_gain": ("Mean gain, %", ".2f"),
    }
    note = "Means are over the directions of the sweep."
    if steering_figures.is_uncertain(results):
        columns |= {
            "mean_naive_gain": ("Naive, %", ".2f"),
            "mean_robust_gain": ("Robust, %", ".2f"),
        }
        note += (
            " Naive and robust are under the direction's spread and the vane's error, with the "
            "ideal schedule and with the one that allows for them."
        )
    return [table_of("With the best yaw for each direction", "Model", table, columns, note=note)]


def _period_tables(results: xr.Dataset) -> list[Table]:
    if "period_power" not in results:
        return []
    table = summary(results)
    rows = []
    for model, own in table.groupby("model", sort=False):
        steered = own[own["outcome"] != "unyawed"]
        totals = steered[["pair_power", "pair_power_unyawed"]].sum()
        total_gain = 100 * (totals.iloc[0] / totals.iloc[1] - 1) if totals.iloc[1] else np.nan
        misses = (own["power_downstream"] - own["power_measured_downstream"]) / 1000
        is_known = bool(own["outcome"].isin(OUTCOMES).any())
        counts = [str((own["outcome"] == outcome).sum()) * is_known for outcome in OUTCOMES]
        rows.append(
            [
                str(model),
                *counts,
                number(total_gain, ".2f"),
                number(np.sqrt((misses**2).mean()), ".0f"),
            ]
        )
    header = [
        "Model",
        *map(str.capitalize, OUTCOMES),
        "Pair's gain when yawed, %",
        "RMSE downstream, kW",
    ]
    width = len(header) - table["power_measured_downstream"].isna().all()
    tables = [Table("Periods by outcome", header[:width], [row[:width] for row in rows])]
    return tables + ([_case_study(results)] if results.sizes["period"] <= MOST_PERIODS else [])


def _case_study(results: xr.Dataset) -> Table:
    """As Table 2 of Brugger et al. (2020)."""

    def cells(power: xr.DataArray) -> list[str]:
        return [number(value / 1000, ".0f") for value in power.values.ravel()]

    rows = [
        [str(model), meaning, *cells(results[name].sel(model=model))]
        for model in results["model"].values
        for name, meaning in CASE_STUDY.items()
    ]
    if measured := bool(results["period_power_measured"].notnull().any()):
        rows.insert(0, ["measured", "", *cells(results["period_power_measured"])])
    header = [f"{p}: {t}" for p in results["period"].values for t in results["turbine"].values]
    return Table("Power, kW", ["Model", "Taken", *header], rows, 2, frozenset([0] * measured))
