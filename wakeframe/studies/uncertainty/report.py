"""The report of the `uncertainty` study."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from wakeframe.core.content import Chapter, Picture, Table
from wakeframe.report.drawing import COLOURS, legend, line_style, panels, picture
from wakeframe.report.outputs import SCALES, with_unit
from wakeframe.report.selection import at_most, some_distances
from wakeframe.report.tables import condition_table, table_of
from wakeframe.report.words import short

MOST_PANELS = 4
BANDS = {
    "band_deficit": "Deficit,\nmeandering frame",
    "band_u": "Speed, m/s,\nfixed frame",
    "band_u_std": "σu, m/s,\nfixed frame",
}
DRAWS = {"color": "#9ecae1", "linewidth": 6}


def summary(results: xr.Dataset) -> pd.DataFrame:
    """One row for each output, condition and distance."""
    band = {
        "low": results["band"].isel(quantile=0, drop=True),
        "high": results["band"].isel(quantile=-1, drop=True),
    }
    table = results[["mean", "std", "cov", "model_error"]].assign(band)
    return table.to_dataframe(results["mean"].dims).reset_index()


def headline(results: xr.Dataset) -> list[Table]:
    columns = {
        "condition": ("Condition", ""),
        "x_D": ("x/D", "g"),
        "mean": ("Mean", ".3f"),
        "low": ("2.5 %", ".3f"),
        "high": ("97.5 %", ".3f"),
        "cov": ("COV", ".1%"),
        "std": ("σ, parameters", ".3f"),
        "model_error": ("σ, model", ".3f"),
    }
    if "x" not in results.dims:
        return [_farm_table(results)]
    table = table_of(
        f"From {results.sizes['sample']} draws",
        "Output",
        summary(results).set_index("output"),
        columns,
    )
    return [table]


def chapters(results: xr.Dataset) -> Iterator[Chapter]:
    yield from _of_wake(results) if "x" in results.dims else _of_farm(results)
    yield _parameters(results)


def _of_farm(results: xr.Dataset) -> Iterator[Chapter]:
    outputs = results["output"].values
    figure, axes = panels(["Share of the draws"], list(map(with_unit, outputs)), "")
    for column, (name, axis) in enumerate(zip(outputs, axes[0], strict=True)):
        unit = SCALES[name]
        counts, edges = np.histogram(np.nan_to_num(results[name].values / unit), "sturges")
        axis.stairs(counts / counts.sum(), edges, fill=True, color=DRAWS["color"])
        for index, value in enumerate(results["published"].values[:, column]):
            axis.axvline(value / unit, **line_style(index))
    legend(figure, results["calibration"].values.tolist(), others={"draws": DRAWS})
    caption = "The farm's outputs, beside those of the published calibrations."
    text = (
        "The spread comes from the parameters alone, without the model's own error. P90 is "
        "exceeded by 90 % of the draws, and 95 % lie between the outer two columns."
    )
    yield Chapter("Results", text, [_farm_table(results), picture(figure, caption)])


def _farm_table(results: xr.Dataset) -> Table:
    draws = pd.DataFrame({with_unit(k): results[k] / SCALES[k] for k in results["output"].values})
    shares = {"2.5 %": 0.025, "P90": 0.1, "P50": 0.5, "97.5 %": 0.975}
    table = pd.DataFrame(
        {"Mean": draws.mean(), "σ": draws.std()} | {k: draws.quantile(v) for k, v in shares.items()}
    )
    return table_of(f"From {len(draws)} draws", "Output", table, {k: (k, ".3f") for k in table})


def _of_wake(results: xr.Dataset) -> Iterator[Chapter]:
    drawn = at_most(results.sortby("x"), "condition", MOST_PANELS)
    yield Chapter(
        "Results",
        "The interval and the coefficient of variation (COV) come from the parameters alone. What "
        "their calibration could not explain stands apart as the model's σ, taken as if it were "
        "the same all over the rotor.",
        [condition_table(results), *headline(results), _outputs(drawn)],
    )
    yield Chapter("Profiles", "", [_profiles(some_distances(drawn))])


def _parameters(results: xr.Dataset) -> Chapter:
    values = results["drawn"].to_pandas()
    inputs = pd.DataFrame(
        {"mean": values.mean(), "std": values.std(), "held": results["draws_held"].to_series()}
    )
    columns = {
        "mean": ("Mean", ".4g"),
        "std": ("Deviation", ".3g"),
        "held": ("Draws held at an edge", ".0f"),
    }
    if not inputs["held"].any():
        del columns["held"]
    return Chapter("Parameters", "", [table_of("As they were drawn", "Parameter", inputs, columns)])


def _outputs(results: xr.Dataset) -> Picture:
    outputs, conditions = results["output"].values, results["condition"].values
    is_single = results.sizes["x"] == 1
    figure, axes = panels(
        [f"{with_unit(name)}\n({name})" for name in outputs],
        conditions,
        "Share of the draws" if is_single else "x / D",
        1.7,
        sharex=True,
    )
    for (row, column), axis in np.ndenumerate(axes):
        here = results.isel(output=row, condition=column)
        if is_single:
            counts, edges = np.histogram(here[outputs[row]], 30)
            axis.stairs(
                counts / counts.sum(),
                edges,
                orientation="horizontal",
                fill=True,
                color=DRAWS["color"],
            )
            for index, value in enumerate(here["published"].values[:, 0]):
                axis.axhline(value, **line_style(index))
            continue
        axis.fill_between(here["x_D"], here["band"][0], here["band"][-1], color=DRAWS["color"])
        for index, values in enumerate(here["published"].values):
            axis.plot(here["x_D"], values, **line_style(index))
    legend(
        figure,
        results["calibration"].values.tolist(),
        others={"draws" if is_single else "95 % of the draws": DRAWS},
    )
    return picture(figure, "The outputs, beside those of the published calibrations.")


def _profiles(results: xr.Dataset) -> Picture:
    titles, y = [f"{x:g} D" for x in results["x_D"].values], results["y"] / results["diameter"]
    figure, axes = panels(list(BANDS.values()), titles, "y / D", 1.7, sharex=True, sharey="row")
    for (row, column), axis in np.ndenumerate(axes):
        for index, (low, middle, high) in enumerate(
            results[list(BANDS)[row]].values[:, :, column].swapaxes(0, 1)
        ):
            axis.fill_between(y, low, high, color=COLOURS[index], alpha=0.25, linewidth=0)
            axis.plot(y, middle, **line_style(index))
    legend(figure, [short(name) for name in results["condition"].values])
    return picture(figure, "Medians and 95 % bands at hub height.")
