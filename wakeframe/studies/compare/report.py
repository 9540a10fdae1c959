"""The report of the `compare` study: its chapters and tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from wakeframe.core.content import Chapter, Table
from wakeframe.report.measured_figures import against_measurements, best_first
from wakeframe.report.measurements import measurements
from wakeframe.report.selection import at_most
from wakeframe.report.tables import condition_table, number, table_of, variables_on
from wakeframe.studies.compare import figures as wake_figures

MOST_ROWS = 60
MOST_MODELS = 16  # side by side; line styles repeat beyond


def summary(results: xr.Dataset) -> pd.DataFrame:
    """One row for each model, condition and distance."""
    dims = ["model", "condition", "x"]
    table = variables_on(results, *dims).set_index("x_D", append=True).reset_index()
    if "observed" not in results:
        return table
    measured = _measured_peaks(results).rename("measured_max_deficit")
    table = table.join(measured, on=["condition", "x_D"])
    return table.join(results[["score", "rank"]].to_dataframe(), on="model")


def headline(results: xr.Dataset) -> list[Table]:
    return [_peak_table(results), *score_tables(results)]


def chapters(results: xr.Dataset) -> Iterator[Chapter]:
    drawn, all_conditions = results.sizes["plot_condition"], results.sizes["condition"]
    some = some_models(results)
    selection = ""
    if drawn < all_conditions:
        selection += f" The figures show {drawn} of {all_conditions} conditions."
    if some.sizes["model"] < results.sizes["model"]:
        selection += f" The figures show {some.sizes['model']} of {results.sizes['model']} models."
    yield Chapter(
        "Results",
        f"A rotor of {results['diameter'].item():.4g} m diameter (D), with its hub "
        f"{results['hub_height'].item():.4g} m above the ground. A deficit is the share of the "
        "ambient speed that is missing. The meandering frame follows the wake's centre; the fixed "
        f"frame is what a mast or a turbine feels.{selection}",
        [condition_table(results), *headline(results)],
    )
    if "observed" in results:
        yield Chapter(
            "Measurements", "", [_observation_table(results), *against_measurements(some)]
        )
    if "curve_power" in results or "curve_ct" in results:
        yield Chapter("The turbine", "", [wake_figures.turbine_curves(results)])
    yield Chapter("Recovery with distance", "", [wake_figures.recovery(some)])
    if results["deflection"].fillna(0).any():
        table = _by_model(results, "deflection", "The centre's y, m", ".1f")
        text = "Positive yaw is anticlockwise seen from above, and sends the wake towards −y."
        yield Chapter("Deflection", text, [wake_figures.deflection(some), table])
    yield Chapter("Lateral profiles", "", list(wake_figures.profiles(some)))
    yield Chapter("Hub-height maps", "", [wake_figures.maps(some)])
    yield Chapter(
        "A turbine in the wake",
        "Means over the disc of an equal rotor, standing straight downwind.",
        [
            wake_figures.rotor_means(some),
            _by_model(results, "u_eff", "Rotor-averaged speed, m/s", ".2f"),
            _by_model(results, "sigma_eff", "Rotor-averaged standard deviation, m/s", ".2f"),
        ],
    )


def some_models(results: xr.Dataset) -> xr.Dataset:
    """The best, or without measurements an even choice."""
    if "score" not in results:
        return at_most(results, "model", MOST_MODELS)
    return results.isel(model=np.sort(best_first(results)[:MOST_MODELS]))


def _measured_peaks(results: xr.Dataset) -> pd.Series:
    peaks = measurements(results).query("quantity == 'max_deficit' and frame == 'meandering'")
    return peaks.groupby(["condition", "x_D"])["observed"].mean()


def _peak_table(results: xr.Dataset) -> Table:
    measured = _measured_peaks(results) if "observed" in results else None
    return _by_model(results, "max_deficit", "Maximum deficit, meandering frame", ".3f", measured)


def _by_model(
    results: xr.Dataset, name: str, title: str, form: str, measured: pd.Series | None = None
) -> Table:
    """Conditions and distances down, models across."""
    some = some_models(results)
    values = some[name].transpose("condition", "x", "model").values
    places = pd.MultiIndex.from_product([results["condition"].values, results["x_D"].values])
    columns = list(zip(some["model"].values, values.reshape(len(places), -1).T, strict=True))
    stressed: frozenset[int] = frozenset()
    if measured is not None and len(measured):
        peaks = np.array([measured.get(place, np.nan) for place in places[:MOST_ROWS]])
        columns.insert(0, ("measured", peaks))
        stressed = frozenset(np.flatnonzero(np.isfinite(peaks)).tolist())
    rows = [
        [str(condition), f"{x:g}", *(number(column[row], form) for _, column in columns)]
        for row, (condition, x) in enumerate(places[:MOST_ROWS])
    ]
    note = ""
    if len(rows) < len(places) or some.sizes["model"] < results.sizes["model"]:
        note = (
            f"{len(rows)} of {len(places)} rows, and {some.sizes['model']} of "
            f"{results.sizes['model']} models. summary.csv holds them all."
        )
    header = ["Condition", "x/D", *(str(label) for label, _ in columns)]
    return Table(title, header, rows, stressed=stressed, note=note)


def score_tables(results: xr.Dataset) -> list[Table]:
    if "score" not in results:
        return []
    names = ["rank", "model", "score", "group_rmse", "group_bias"]
    ranked = (results[name].values[best_first(results)[:MOST_ROWS]] for name in names)
    rows = [
        [
            f"{rank:.0f}" if np.isfinite(score) else "",
            str(model),
            number(score),
            *(
                f"{a:.3f} ({b:+z.3f})" if np.isfinite(a) else ""
                for a, b in zip(*groups, strict=True)
            ),
        ]
        for rank, model, score, *groups in zip(*ranked, strict=True)
    ]
    header = ["Rank", "Model", "Mean RMSE", *map(str, results["group"].values)]
    note = "Bias is model minus measurement. Speeds are divided by the ambient speed."
    if len(rows) < results.sizes["model"]:
        note += f" The best {len(rows)} of {results.sizes['model']} models."
    return [Table("Against the measurements: RMSE (bias)", header, rows, 2, note=note)]


def _observation_table(results: xr.Dataset) -> Table:
    keys = ("condition", "frame", "quantity", "source")
    table = pd.DataFrame({key: results[f"observation_{key}"].to_series() for key in keys})
    table["points"] = measurements(results).groupby("observation").size()
    table["chi"] = results["chi_squared"].isel(model=best_first(results)[0]).values
    columns = {key: (key.capitalize(), "") for key in keys}
    columns |= {"points": ("Points", ".0f"), "chi": ("χ² per point, best model", ".1f")}
    return table_of("What was measured", "Set", table, columns)
