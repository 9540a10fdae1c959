"""The report of the `steering` study."""

from collections.abc import Iterator

import pandas as pd
import xarray as xr

from wakeframe.core.content import Chapter, Table
from wakeframe.farm.steering_scores import downstream_rmse, gain_when_yawed, mean_gains
from wakeframe.report.selection import at_most
from wakeframe.report.sheet import picture
from wakeframe.report.tables import condition_table, number, table_of
from wakeframe.studies.steering import figures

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
        if "turbine" not in results[name].dims:
            columns[name] = results[name]
            continue
        for turbine in results["turbine"].values:
            columns[f"{name}_{turbine}"] = results[name].sel(turbine=turbine, drop=True)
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
        caption = "Dots mark the best yaw. The colours end before the largest losses."
        yield Chapter("Gain", "", [picture("gain_map", caption, figures.gain_map, drawn)])
        caption = "The yaw that gives the pair the most power."
        if figures.is_uncertain(drawn):
            caption += (
                " The naive gain is what remains of it when direction and yaw are not quite those "
                "that the controller believes in. The robust yaw allows for their errors."
            )
        yield Chapter("Yaw schedule", "", [picture("schedule", caption, figures.schedule, drawn)])
    if "plot_deficit_fixed" in results:
        name, distance = results["condition"].values[0], results["spacing"].item() - ahead
        caption = f"{name}: looking downwind at {distance:.3g} D. The circle is the second rotor, "
        caption += "when the two are in line."
        sections = picture("cross_sections", caption, figures.cross_sections, results)
        yield Chapter("The wake", "", [sections])
    if "period_power" in results:
        dots = picture("periods", "What the yaw changed in each period.", figures.periods, results)
        yield Chapter(
            "Periods",
            "Steering is successful if the second turbine gains, harmful if it loses, and "
            "unnecessary if it hardly notices. A period with less than 3° of yaw is unyawed.",
            [*_period_tables(results), dots if results.sizes["period"] > MOST_PERIODS else None],
        )


def _schedule_tables(results: xr.Dataset) -> list[Table]:
    if "gain" not in results:
        return []
    best = results["best_gain"].fillna(0).argmax("direction")
    table = results[["best_yaw", "best_gain"]].isel(direction=best).to_dataframe()
    table = table.join(100 * mean_gains(results).to_dataframe().add_prefix("mean_"))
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
    if figures.is_uncertain(results):
        columns |= {f"mean_{k}_gain": (f"{k.capitalize()}, %", ".2f") for k in ("naive", "robust")}
        note += (
            " Naive and robust are under the direction's spread and the vane's error, with the "
            "ideal schedule and with the one that allows for them."
        )
    return [table_of("With the best yaw for each direction", "Model", table, columns, note=note)]


def _period_tables(results: xr.Dataset) -> list[Table]:
    if "period_power" not in results:
        return []
    outcomes = results["period_outcome"].to_pandas()
    table = pd.DataFrame({name.capitalize(): (outcomes == name).sum(axis=1) for name in OUTCOMES})
    table = table.where(table.any(axis=1), axis=0)  # a model that failed has no counts
    table[gain := "Pair's gain when yawed, %"] = 100 * gain_when_yawed(results).values
    if results["period_power_measured"].isel(turbine=1).notnull().any():
        table["RMSE downstream, kW"] = downstream_rmse(results).values / 1000
    formats = dict.fromkeys(table, ".0f") | {gain: ".2f"}
    tables = [Table.from_frame("Periods by outcome", table.rename_axis("Model"), formats)]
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
