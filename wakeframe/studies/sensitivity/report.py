"""The report of the `sensitivity` study."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from wakeframe.core.content import Chapter, Picture, Table
from wakeframe.report.drawing import COLOURS, legend, line_style, panels, picture
from wakeframe.report.outputs import WORDS
from wakeframe.report.selection import evenly
from wakeframe.report.tables import condition_table, table_of
from wakeframe.report.words import short

ORDERS = {"first_order": "first order", "total_order": "total"}
MOST_FIGURES = 4


def summary(results: xr.Dataset) -> pd.DataFrame:
    """One row for each output, condition, distance and parameter."""
    names = [name + end for name in ORDERS for end in ("", "_low", "_high")]
    return results[names].to_dataframe(["output", *_places(results), "parameter"]).reset_index()


def _places(results: xr.Dataset) -> list[str]:
    """A farm's outputs have none."""
    return [name for name in ("condition", "x") if name in results.dims]


def headline(results: xr.Dataset) -> list[Table]:
    table = summary(results)
    columns = {"condition": ("Condition", ""), "parameter": ("Parameter", ""), "x_D": ("x/D", "g")}
    for name, label in ORDERS.items():
        table[f"{name}_half"] = (table[f"{name}_high"] - table[f"{name}_low"]) / 2
        columns |= {name: (label.capitalize(), ".3f"), f"{name}_half": ("±", ".3f")}
    drawn = table_of(
        f"Sobol indices, after {results.attrs['method']}",
        "Output",
        table.set_index("output"),
        columns,
    )
    return [drawn]


def chapters(results: xr.Dataset) -> Iterator[Chapter]:
    places = _places(results)
    cases = [
        dict(zip(places, one, strict=True))
        for one in np.ndindex(*map(results.sizes.__getitem__, places))
    ]
    shown = [results.isel(cases[index]) for index in evenly(len(cases), MOST_FIGURES)]
    yield Chapter(
        "Results",
        f"From {results['count'].values[-1]} base samples, by the method of "
        f"{results.attrs['method']}. A first-order index is the share of an output's variance that "
        "knowing one parameter would remove. A total index is the share that knowing all the "
        "others would leave. Intervals are of 95 %.",
        [*([condition_table(results)] if places else []), *map(_bars, shown), *headline(results)],
    )
    yield Chapter("Convergence", "", [_convergence(shown[0])])
    if "second_order" in results:
        names = ["second_order", "second_order_low", "second_order_high"]
        pairs = results[names].to_dataframe().reset_index().query("parameter < other")
        columns = {key: (key.capitalize(), "") for key in ("condition", "parameter", "other")} | {
            "x_D": ("x/D", "g")
        }
        columns |= {
            name: (label, ".3f") for name, label in zip(names, ("Index", "From", "To"), strict=True)
        }
        table = table_of(
            "The strongest pairs",
            "Output",
            pairs.nlargest(15, names[0]).set_index("output"),
            columns,
        )
        yield Chapter("Interactions", "", [table])


def _names(results: xr.Dataset) -> list[str]:
    """Without their parts, if they stay distinct."""
    names = [str(name) for name in results["parameter"].values]
    brief = [name.rpartition(".")[2] for name in names]
    return [short(name, 18) for name in (brief if len(set(brief)) == len(names) else names)]


def _titles(results: xr.Dataset) -> list[str]:
    """Few panels have room for the keys that the tables use."""
    outputs = results["output"].values
    return [WORDS[name][0] + f" ({name})" * (len(outputs) < 4) for name in outputs]


def _case(results: xr.Dataset) -> str:
    if "x" not in results.coords:
        return "The farm"
    return f"{results['condition'].item()}, {results['x_D'].item():g} D"


def _bars(results: xr.Dataset) -> Picture:
    places = np.arange(results.sizes["parameter"])
    figure, axes = panels(
        [""], _titles(results), "Index", 0.5 + 0.3 * len(places), sharex=True, sharey=True
    )
    axes[0, 0].get_gridspec().update(left=1.4 / figure.get_figwidth())
    for column, axis in enumerate(axes[0]):
        for index, name in enumerate(ORDERS):
            value, low, high = (results[name + end].values[column] for end in ("", "_low", "_high"))
            axis.barh(places - 0.2 + 0.4 * index, value, 0.38, color=COLOURS[index])
            axis.hlines(places - 0.2 + 0.4 * index, low, high, "black", linewidth=0.8)
    axes[0, 0].set(yticks=places, yticklabels=_names(results), ylim=(len(places) - 0.4, -0.6))
    legend(
        figure,
        [],
        others={
            label: {"color": COLOURS[i], "linewidth": 6} for i, label in enumerate(ORDERS.values())
        },
    )
    return picture(figure, f"{_case(results)}: each parameter's share of the variance.")


def _convergence(results: xr.Dataset) -> Picture:
    rows = [label.capitalize() for label in ORDERS.values()]
    figure, axes = panels(rows, _titles(results), "Base samples", 1.7, sharex=True, sharey=True)
    for (row, column), axis in np.ndenumerate(axes):
        for index, values in enumerate(results[f"{list(ORDERS)[row]}_by_count"].values[column]):
            axis.plot(results["count"], values, marker=".", **line_style(index))
        axis.set_xscale("log", base=2)
        axis.xaxis.set_major_formatter("{x:g}")
    legend(figure, _names(results))
    return picture(
        figure,
        f"{_case(results)}: the indices from the first samples alone. They should level off.",
    )
