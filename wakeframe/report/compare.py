"""The report of the `compare` study: its chapters and tables."""

from collections.abc import Iterator

import attrs
import numpy as np
import pandas as pd
import xarray as xr

from wakeframe.report import wake_figures
from wakeframe.report.conditions import condition_table
from wakeframe.report.content import Chapter, Report, Table, number, table_of
from wakeframe.report.measured_figures import against_measurements
from wakeframe.report.measurements import measurements

MOST_ROWS = 60


def summary(results: xr.Dataset) -> pd.DataFrame:
    """One row for each model, condition and distance."""
    dims = ["model", "condition", "x"]
    names = [name for name, values in results.items() if list(values.dims) == dims]
    table = results[names].to_dataframe(dims).reset_index()
    table = table[[*dims, "x_D", *names]]
    if "observed" not in results:
        return table
    measured = _measured_peaks(results).rename("measured_max_deficit")
    table = table.join(measured, on=["condition", "x_D"])
    return table.join(results[["score", "rank"]].to_dataframe(), on="model")


def headline(results: xr.Dataset) -> list[Table]:
    return [_peak_table(results), *score_tables(results)]


def chapters(results: xr.Dataset) -> Iterator[Chapter]:
    drawn, all_conditions = results.sizes["plot_condition"], results.sizes["condition"]
    selection = f" The figures show {drawn} of {all_conditions} conditions." * (
        drawn < all_conditions
    )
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
            "Measurements", "", [_observation_table(results), *against_measurements(results)]
        )
    if "curve_power" in results or "curve_ct" in results:
        yield Chapter("The turbine", "", [wake_figures.turbine_curves(results)])
    yield Chapter("Recovery with distance", "", [wake_figures.recovery(results)])
    if results["deflection"].any():
        table = _by_model(results, "deflection", "The centre's y, m", ".1f")
        text = "Positive yaw is anticlockwise seen from above, and sends the wake towards −y."
        yield Chapter("Deflection", text, [wake_figures.deflection(results), table])
    yield Chapter("Lateral profiles", "", list(wake_figures.profiles(results)))
    yield Chapter("Hub-height maps", "", [wake_figures.maps(results)])
    yield Chapter(
        "A turbine in the wake",
        "Means over the disc of an equal rotor, standing straight downwind.",
        [
            wake_figures.rotor_means(results),
            _by_model(results, "u_eff", "Rotor-averaged speed, m/s", ".2f"),
            _by_model(results, "sigma_eff", "Rotor-averaged standard deviation, m/s", ".2f"),
        ],
    )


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
    values = results[name].transpose("condition", "x", "model")
    header = ["Condition", "x/D", *map(str, results["model"].values)]
    if measured is not None and len(measured):
        header.insert(2, "measured")
    rows, stressed = [], set()
    for i, j in list(np.ndindex(values.shape[:2]))[:MOST_ROWS]:
        condition, x = str(results["condition"].values[i]), float(results["x_D"].values[j])
        rows.append([condition, f"{x:g}", *(number(v, form) for v in values.values[i, j])])
        if measured is not None and len(measured):
            rows[-1].insert(2, number(measured.get((condition, x), np.nan), form))
            stressed |= {len(rows) - 1} if rows[-1][2] else set()
    note = _cut(rows, values[..., 0])
    return Table(title, header, rows, stressed=frozenset(stressed), note=note)


def _cut(rows: list[list[str]], values: xr.DataArray) -> str:
    return f"The first {len(rows)} of {values.size} rows." * (len(rows) < values.size)


def score_tables(results: xr.Dataset) -> list[Table]:
    if "score" not in results:
        return []
    ranked = results[["rank", "score", "group_rmse", "group_bias"]].sortby("rank")
    cells = np.vectorize("{:.3f} ({:+.3f})".format)(ranked["group_rmse"], ranked["group_bias"])
    rows = [
        [str(rank), str(model), number(score), *map(str, by_group)]
        for rank, model, score, by_group in zip(
            *(ranked[name].values for name in ("rank", "model", "score")), cells, strict=True
        )
    ]
    header = ["Rank", "Model", "Mean RMSE", *map(str, results["group"].values)]
    note = "Bias is model minus measurement. Speeds are divided by the ambient speed."
    return [Table("Against the measurements: RMSE (bias)", header, rows, 2, note=note)]


def _observation_table(results: xr.Dataset) -> Table:
    keys = ("condition", "frame", "quantity", "source")
    table = pd.DataFrame({key: results[f"observation_{key}"].to_series() for key in keys})
    table["points"] = measurements(results).groupby("observation").size()
    table["chi"] = results["chi_squared"].isel(model=int(results["rank"].values.argmin())).values
    columns = {key: (key.capitalize(), "") for key in keys}
    columns |= {"points": ("Points", ".0f"), "chi": ("χ² per point, best model", ".1f")}
    drawn = table_of("The measurements", "Set", table, columns)
    return attrs.evolve(drawn, text_columns=drawn.header.index("Points"))


REPORT = Report(summary, headline, chapters)
