"""The report of the `farm` study."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from wakeframe.core.content import Chapter, Table
from wakeframe.report.selection import at_most
from wakeframe.report.tables import WIND_COLUMNS, table_of
from wakeframe.report.words import counted
from wakeframe.studies.farm import figures as farm_figures
from wakeframe.studies.farm import plans as farm_plans
from wakeframe.studies.farm.figures import MOST_PANELS, means

NO_LOADS = ("power", "rotor_speed", "pitch")
MOST_SUMMARY_CONDITIONS = 100
LEAST_YEAR = 12  # fewer conditions than this stand for no year


def _has_power(results: xr.Dataset) -> bool:
    """Whether every turbine has a curve. A failed condition is a gap for all alike."""
    free = results["power_free"]
    return bool(free.notnull().any(set(free.dims) - {"turbine"}).all())


def _rotor_speeds(results: xr.Dataset) -> xr.DataArray:
    weights = results["probability"]
    return means(results)["turbine_speed"].weighted(weights).mean("condition")


def summary(results: xr.Dataset) -> pd.DataFrame:
    """One row for each model and turbine, and for each condition unless there are many."""
    table = results[["east", "north", "annual_energy", "turbine_loss"]]
    if results.sizes["condition"] <= MOST_SUMMARY_CONDITIONS:
        return (
            means(results)
            .merge(table)
            .to_dataframe(["model", "condition", "turbine"])
            .reset_index()
        )
    return table.to_dataframe(["model", "turbine"]).reset_index()


def headline(results: xr.Dataset) -> list[Table]:
    energy = results["annual_energy"].sum("turbine", skipna=False)
    table = pd.DataFrame(
        {"power": energy / 8760e6, "loss": results["wake_loss"]}, results["model"].values
    )
    columns = {
        "power": ("Mean power, MW", ".3f"),
        "energy": ("Annual energy, GWh", ".2f"),
        "loss": ("Wake loss", ".2%"),
        "speed": ("Mean speed at the rotors, m/s", ".2f"),
    }
    if not _has_power(results):
        table["speed"] = _rotor_speeds(results).mean("turbine")
    if results.sizes["condition"] >= LEAST_YEAR:
        table["energy"] = energy / 1e9
    if "power_before" in results:
        table["gain"] = (
            energy / (8760 * results["power_before"].sum("turbine").dot(results["probability"])) - 1
        )
    for index, row in enumerate(results["row"].values[:4] if "row" in results else ()):
        table[str(index)], columns[str(index)] = (
            results["row_rmse"][:, index],
            (f"RMSE, {row}", ".3f"),
        )
    turbines, conditions = results.sizes["turbine"], results.sizes["condition"]
    title = counted(turbines, "turbine") + f" in {conditions} conditions" * (conditions > 1)
    columns["gain"] = ("Gain from yaw", ".2%")
    has_gaps = "failed_pieces" in results.attrs and table["power"].isna().any()
    note = "A model that failed in some conditions has no totals." * bool(has_gaps)
    return [table_of(title, "Model", table, columns, note=note)]


def chapters(results: xr.Dataset) -> Iterator[Chapter]:
    shown = at_most(results, "model", MOST_PANELS)
    yield _power(results, shown)
    if "power_before" in results:
        yield Chapter("Yaw", "", [farm_plans.best_yaws(shown)])
    maps = (
        [farm_plans.flow_map(shown, name) for name in results["map"].values[:4]]
        if "map" in results
        else []
    )
    if flow := maps + ([farm_plans.animation(results)] if "film_speed" in results else []):
        yield Chapter("Flow", "", [*flow])
    if "effective_ti" in results:
        text = (
            "A model's values come from its added turbulence and its meandering. Frandsen's method "
            "is that of IEC 61400-1, and needs only the layout and the thrust."
        )
        yield Chapter("Turbulence", text, [farm_figures.effective_ti(results)])
    if "time" in results.dims and _has_power(results):
        yield Chapter("In time", "", [farm_figures.series(results)])
    if "loads" in results:
        yield Chapter("Loads", "", [_loads(results)])


def _power(results: xr.Dataset, shown: xr.Dataset) -> Chapter:
    counts = shown.sizes["model"], results.sizes["model"]
    text = "The plans show {} of the {} models. ".format(*counts) * (counts[0] < counts[1])
    names = shown["turbine"].values
    if not _has_power(results):
        speeds, caption = _rotor_speeds(shown), "Each rotor's mean wind, below that of the best."
        lack = 100 * (1 - speeds / speeds.max("turbine").clip(1e-9))
        plan = farm_plans.on_layout(shown, lack, names, "Loss of speed, %", "YlOrRd", caption)
        text += "Power needs every turbine's power curve."
        return Chapter("Speed", text, [*_winds(results), *headline(results), plan])
    caption = "What wakes and yaw cost each turbine."
    pictures = [
        farm_plans.on_layout(
            shown, 100 * shown["turbine_loss"], names, "Loss, %", "YlOrRd", caption
        )
    ]
    if is_rose := len(np.unique(results["direction"])) >= LEAST_YEAR:
        pictures.append(farm_figures.by_direction(results))
    if "row" in results or not is_rose:
        pictures.append(
            farm_figures.rows(results) if "row" in results else farm_figures.downwind(results)
        )
    return Chapter("Power", text.strip(), [*_winds(results), *headline(results), *pictures])


def _winds(results: xr.Dataset) -> list[Table]:
    """Unless there are many."""
    columns = {
        **WIND_COLUMNS,
        "direction": ("Direction, °", ".1f"),
        "direction_spread": ("Spread, °", ".1f"),
        "probability": ("Share", ".1%"),
    }
    if results.sizes["condition"] >= LEAST_YEAR:
        return []
    return [table_of("The wind", "Condition", results[list(columns)].to_dataframe(), columns)]


def _loads(results: xr.Dataset) -> Table:
    loads = results["loads"].sel(statistic="del").mean(["condition", "seed"]) / 1000
    table = loads.to_series().unstack("channel").reset_index("loaded")
    channels = [name for name in results["channel"].values if name not in NO_LOADS]
    columns = {"loaded": ("Turbine", "")} | {name: (name, ".1f") for name in channels}
    title = "Mean equivalent loads at 1 Hz, in kN and kN m"
    return table_of(title, "Model", table, columns)
