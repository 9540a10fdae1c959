"""Figures of loads, and the names and units that they are shown in."""

from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr

from wakeframe.core.content import Picture
from wakeframe.loads.indicators import indicators, speed_bins
from wakeframe.report.drawing import COLOURS, legend, line_style, panels, picture
from wakeframe.report.selection import evenly

SCALES = {"W": ("kW", 1e3), "N": ("kN", 1e3), "N m": ("kN m", 1e3)}
WORDS = {
    "power": "Power",
    "thrust": "Thrust",
    "blade_flap": "Blade flap",
    "blade_edge": "Blade edge",
    "tower_fore_aft": "Tower fore-aft",
    "rotor_speed": "Rotor speed",
    "pitch": "Pitch",
}


def name_of(pair: tuple[str, str]) -> str:
    return f"{WORDS.get(pair[0], pair[0])} {pair[1].replace('del', 'DEL')}"


def scaled(results: xr.Dataset, pair: tuple[str, str], name: str) -> tuple[str, xr.DataArray]:
    own = results.sel(channel=pair[0], statistic=pair[1])
    unit, scale = SCALES.get(own["unit"].item(), (own["unit"].item(), 1))
    return ", ".join(filter(None, [name_of(pair), unit])), own[name] / scale


def scatter(results: xr.Dataset, pairs: list[tuple[str, str]]) -> Picture:
    titles = [scaled(results, pair, "measured")[0] for pair in pairs]
    figure, axes = panels(["Predicted"], titles, "Measured", 2.6, 1.2 + 3.2 * len(pairs))
    for axis, pair in zip(axes[0], pairs, strict=True):
        x, y = (scaled(results, pair, name)[1].values for name in ("measured", "predicted"))
        _dots(axis, results, x, y)
        ends = [np.nanmin([x, y]), np.nanmax([x, y])]
        axis.plot(ends, ends, color="grey", linewidth=0.8)
    legend(figure, [], others=_marks(results))
    return picture(figure, "One point for each period, by wake class.")


def _marks(results: xr.Dataset) -> dict[str, dict[str, Any]]:
    """The style of each wake class."""
    classes = zip(results["wake_class"].values, cycle(COLOURS))
    return {wake: {"color": colour, "marker": "o", "linestyle": ""} for wake, colour in classes}


def _dots(axis: Any, results: xr.Dataset, x: np.ndarray, y: np.ndarray) -> None:
    for wake, style in _marks(results).items():
        own = results["wake"].values == wake
        axis.plot(x[own], y[own], **style, markersize=4, rasterized=len(x) > 2000)


def by_speed(results: xr.Dataset, pairs: list[tuple[str, str]]) -> Picture:
    """As the paper's Fig. 11."""
    figure, axes = panels(
        ["Bias"], [name_of(pair) for pair in pairs], "Wind speed, m/s", 1.8, sharey=True
    )
    marks, bins = _marks(results), results["speed_bin"]
    in_bin = xr.DataArray(speed_bins(results["speed"].values), dims="period") == bins
    in_both = in_bin & (results["wake"] == results["wake_class"])
    asides = 0.12 * (np.arange(len(marks)) - (len(marks) - 1) / 2)  # so that no bar hides another
    for axis, (channel, statistic) in zip(axes[0], pairs, strict=True):
        own = results.sel(channel=channel, statistic=statistic)
        found = indicators(own["predicted"].where(in_both), own["measured"])
        axis.axhline(1, color="grey", linewidth=0.8)
        for aside, (wake, style) in zip(asides, marks.items(), strict=True):
            bias, spread = (found[k].sel(wake_class=wake) for k in ("bias", "uncertainty"))
            axis.errorbar(bins + aside, bias, spread, **style | {"linestyle": "-"}, markersize=4)
    legend(figure, [], others=marks)
    return picture(figure, "Bias in bins of 2 m/s, with the uncertainty as bars.")


def predictions(results: xr.Dataset, pairs: list[tuple[str, str]]) -> Picture:
    """Over the wake's offset if it varies, and otherwise over the speed."""
    is_waked = "offset" in results and results["offset"].to_series().nunique() > 1
    bottom = "Offset of the wake, D" if is_waked else "Wind speed, m/s"
    figure, axes = panels([""], [scaled(results, p, "predicted")[0] for p in pairs], bottom, 2.2)
    table = results[["speed", "ti"]].to_dataframe().round(3).reset_index()
    groups = list(table.groupby(["speed", "ti"]).indices.items())
    groups = (
        [groups[i] for i in evenly(len(groups), 6)]
        if is_waked and 2 * len(groups) <= len(table)
        else []
    )
    x = results["offset" if is_waked else "speed"].values
    for axis, pair in zip(axes[0], pairs, strict=True):
        y = scaled(results, pair, "predicted")[1].values
        for index, (_, rows) in enumerate(groups):
            order = rows[np.argsort(x[rows])]
            axis.plot(x[order], y[order], marker=".", **line_style(index))
        if not groups:
            _dots(axis, results, x, y)
    if groups:
        legend(figure, ["{:g} m/s, TI {:g}".format(*key) for key, _ in groups])
    else:
        legend(figure, [], others=_marks(results))
    return picture(
        figure,
        "Predictions, with the seeds combined."
        + " A positive offset puts the wake to the left." * bool(is_waked),
    )


def response(results: xr.Dataset, pairs: list[tuple[str, str]]) -> Picture:
    """As the paper's Fig. 10."""
    slopes = results["response"].dropna("input", how="all")
    figure, axes = panels(
        ["Change over the mean"], [name_of(pair) for pair in pairs], "", 1.8, sharey=True
    )
    classes, places = results["wake_class"].values, np.arange(slopes.sizes["input"])
    for axis, (channel, statistic) in zip(axes[0], pairs, strict=True):
        for index, values in enumerate(slopes.sel(channel=channel, statistic=statistic).values):
            width = 0.8 / len(classes)
            axis.bar(
                places - 0.4 + width * (index + 0.5),
                values,
                width,
                color=COLOURS[index % len(COLOURS)],
            )
        axis.axhline(0, color="grey", linewidth=0.8)
        axis.set_xticks(places, [name.removesuffix("_scale") for name in slopes["input"].values])
    legend(
        figure,
        [],
        others={w: {"color": c, "linewidth": 6} for c, w in zip(COLOURS, classes, strict=False)},
    )
    return picture(
        figure,
        "A plane through the predictions: the change over each input's whole range. Inputs that "
        "vary together can trade their effects, unless the periods are many.",
    )
