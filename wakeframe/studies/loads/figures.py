"""Figures of loads, and the names and units that they are shown in."""

import numpy as np
import xarray as xr

from wakeframe.loads.indicators import indicators, speed_bins
from wakeframe.report.drawing import Style, colours_of, dot_style, line_style, swatch
from wakeframe.report.selection import evenly
from wakeframe.report.sheet import Sheet

Pair = tuple[str, str]  # a channel and a statistic

GUIDE: Style = {"color": "grey", "linewidth": 0.8}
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


def name_of(pair: Pair) -> str:
    return f"{WORDS.get(pair[0], pair[0])} {pair[1].replace('del', 'DEL')}"


def scaled(results: xr.Dataset, pair: Pair, name: str) -> tuple[str, xr.DataArray]:
    own = results.sel(channel=pair[0], statistic=pair[1])
    unit, scale = SCALES.get(own["unit"].item(), (own["unit"].item(), 1))
    return ", ".join(filter(None, [name_of(pair), unit])), own[name] / scale


def scatter(sheet: Sheet, results: xr.Dataset, pairs: list[Pair]) -> None:
    titles = [scaled(results, pair, "measured")[0] for pair in pairs]
    axes = sheet.row("Predicted", titles, "Measured", 2.6, 1.2 + 3.2 * len(pairs), sharey=False)
    for axis, pair in zip(axes, pairs, strict=True):
        x, y = (scaled(results, pair, name)[1].values for name in ("measured", "predicted"))
        sheet.dots(axis, x, y, results["wake"], colours_of(results["wake_class"].values))
        ends = [np.nanmin([x, y]), np.nanmax([x, y])]
        axis.plot(ends, ends, **GUIDE)


def by_speed(sheet: Sheet, results: xr.Dataset, pairs: list[Pair]) -> None:
    """As the paper's Fig. 11."""
    axes = sheet.row("Bias", map(name_of, pairs), "Wind speed, m/s", 1.8)
    colours, bins = colours_of(results["wake_class"].values), results["speed_bin"]
    in_bin = xr.DataArray(speed_bins(results["speed"].values), dims="period") == bins
    in_both = in_bin & (results["wake"] == results["wake_class"])
    asides = 0.12 * (np.arange(len(colours)) - (len(colours) - 1) / 2)  # no bar hides another
    for axis, (channel, statistic) in zip(axes, pairs, strict=True):
        own = results.sel(channel=channel, statistic=statistic)
        found = indicators(own["predicted"].where(in_both), own["measured"])
        axis.axhline(1, **GUIDE)
        for aside, (wake, colour) in zip(asides, colours.items(), strict=True):
            bias, spread = (found[k].sel(wake_class=wake) for k in ("bias", "uncertainty"))
            axis.errorbar(bins + aside, bias, spread, color=colour, marker="o", markersize=4)
            sheet.legend({wake: dot_style(colour)})


def predictions(sheet: Sheet, results: xr.Dataset, pairs: list[Pair], by_offset: bool) -> None:
    """Over the wake's offset or over the speed. Periods of one wind are joined, if they repeat."""
    titles = [scaled(results, pair, "predicted")[0] for pair in pairs]
    bottom = "Offset of the wake, D" if by_offset else "Wind speed, m/s"
    table = results[["speed", "ti"]].to_dataframe().round(3).reset_index()
    winds = list(table.groupby(["speed", "ti"]).indices.items())
    x = results["offset" if by_offset else "speed"].values
    for axis, pair in zip(sheet.row("", titles, bottom, 2.2, sharey=False), pairs, strict=True):
        y = scaled(results, pair, "predicted")[1].values
        if not by_offset or 2 * len(winds) > len(table):
            sheet.dots(axis, x, y, results["wake"], colours_of(results["wake_class"].values))
            continue
        for index, (wind, rows) in enumerate(winds[i] for i in evenly(len(winds), 6)):
            order = rows[np.argsort(x[rows])]
            axis.plot(x[order], y[order], marker=".", **line_style(index))
            sheet.legend({"{:g} m/s, TI {:g}".format(*wind): line_style(index)})


def response(sheet: Sheet, results: xr.Dataset, pairs: list[Pair]) -> None:
    """As the paper's Fig. 10."""
    slopes = results["response"].dropna("input", how="all")
    axes = sheet.row("Change over the mean", map(name_of, pairs), "", 1.8)
    colours, places = colours_of(results["wake_class"].values), np.arange(slopes.sizes["input"])
    width = 0.8 / len(colours)
    for axis, (channel, statistic) in zip(axes, pairs, strict=True):
        for index, (wake, colour) in enumerate(colours.items()):
            values = slopes.sel(channel=channel, statistic=statistic, wake_class=wake)
            axis.bar(places - 0.4 + width * (index + 0.5), values, width, color=colour)
            sheet.legend({wake: swatch(colour)})
        axis.axhline(0, **GUIDE)
        axis.set_xticks(places, [name.removesuffix("_scale") for name in slopes["input"].values])
