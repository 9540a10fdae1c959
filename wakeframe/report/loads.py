"""The report of the `loads` study."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from wakeframe.interfaces.load_model import CHANNELS
from wakeframe.loads.indicators import indicators, speed_bins
from wakeframe.report.content import Chapter, Picture, Report, Table, table_of
from wakeframe.report.drawing import COLOURS, evenly, legend, line_style, panels, picture

# Those of the paper's Tables 2 and 3.
SHOWN = [
    ("power", "mean"),
    ("blade_flap", "del"),
    ("tower_fore_aft", "del"),
    ("blade_flap", "max"),
    ("tower_fore_aft", "max"),
]
SCALES = {"W": ("kW", 1e3), "N": ("kN", 1e3), "N m": ("kN m", 1e3)}
INDICATORS = {
    "compared": ("Periods", ".0f"),
    "bias": ("Bias", ".3f"),
    "uncertainty": ("Uncertainty", ".3f"),
    "r2": ("R²", ".3f"),
}
WORDS = {
    "power": "Power",
    "thrust": "Thrust",
    "blade_flap": "Blade flap",
    "blade_edge": "Blade edge",
    "tower_fore_aft": "Tower fore-aft",
    "rotor_speed": "Rotor speed",
    "pitch": "Pitch",
}
MOST_PANELS = 4


def summary(results: xr.Dataset) -> pd.DataFrame:
    """One row for each period, channel and statistic."""
    names = ["wake", "speed", "ti", "shear", *["offset"] * ("offset" in results), "unit"]
    table = results[[*names, "measured", "predicted"]].to_dataframe(
        ["period", "channel", "statistic"]
    )
    return table.reset_index()


def _pairs(results: xr.Dataset, name: str) -> list[tuple[str, str]]:
    """The channels and statistics to show, of those for which a variable has values."""
    has = results[name].notnull().any([d for d in results[name].dims if d == "period"]).to_series()
    others = [
        (c, s) for c in results["channel"].values for s in ("mean", "del") if c not in CHANNELS
    ]
    found = [pair for pair in (*SHOWN, *others) if has.get(pair, False)]
    return found or [pair for pair in has[has].index if pair[1] == "mean"]


def _name(pair: tuple[str, str]) -> str:
    return f"{WORDS.get(pair[0], pair[0])} {pair[1].replace('del', 'DEL')}"


def _scaled(results: xr.Dataset, pair: tuple[str, str], name: str) -> tuple[str, xr.DataArray]:
    own = results.sel(channel=pair[0], statistic=pair[1])
    unit, scale = SCALES.get(own["unit"].item(), (own["unit"].item(), 1))
    return ", ".join(filter(None, [_name(pair), unit])), own[name] / scale


def headline(results: xr.Dataset) -> list[Table]:
    if not (pairs := _pairs(results, "bias")):
        return [_periods(results)]
    rows = []
    for pair in pairs:
        own = results.sel(channel=pair[0], statistic=pair[1])
        rows.append({"wake": "all", "name": _name(pair)} | {k: own[k].item() for k in INDICATORS})
        for wake in own["wake_class"].values if own.sizes["wake_class"] > 1 else ():
            found = {k: own[f"{k}_by_wake"].sel(wake_class=wake).item() for k in INDICATORS}
            rows.append({"wake": wake, "name": _name(pair)} | found)
    columns = {"wake": ("Wake class", "")} | INDICATORS
    table = pd.DataFrame(rows).set_index("name")
    return [table_of("Predicted against measured", "Load", table, columns)]


def _periods(results: xr.Dataset) -> Table:
    table = results[["wake", "speed", "ti", "shear"]].to_dataframe()
    columns = {
        "wake": ("Wake", ""),
        "speed": ("Speed, m/s", ".2f"),
        "ti": ("TI", ".3f"),
        "shear": ("Shear", ".2f"),
    }
    for pair in _pairs(results, "predicted")[:3]:
        label, table[str(pair)] = _scaled(results, pair, "predicted")
        columns[str(pair)] = (label, ".1f")
    table["spikes"] = results["spikes"].sum("channel").where(results["spikes"].any())
    return table_of("Each period", "Period", table, columns | {"spikes": ("Spikes", ".0f")})


def chapters(results: xr.Dataset) -> Iterator[Chapter]:
    compared, predicted = (_pairs(results, name)[:MOST_PANELS] for name in ("bias", "predicted"))
    if compared:
        yield Chapter(
            "Against the measurements",
            "Bias is predicted over measured, the uncertainty is the scatter of that ratio, and R² "
            "is the squared correlation (Conti et al. 2020, section 4.4).",
            [*headline(results), _scatter(results, compared), _by_speed(results, compared)],
        )
    yield Chapter(
        "Predictions",
        "DEL is the damage-equivalent load: a range at 1 Hz, from rainflow counting in which "
        f"{results.attrs['residue_rule']}. The built-in load model is for screening, and is no "
        "certified aeroelastic code.",
        [*([_along(results, predicted[:3])] if predicted else []), _periods(results)],
    )
    if predicted:
        surface = [_response(results, predicted[:3])] if results["response"].notnull().any() else []
        yield Chapter(
            "Lifetime" + " and sensitivity" * len(surface), "", [_lifetime(results), *surface]
        )


def _scatter(results: xr.Dataset, pairs: list[tuple[str, str]]) -> Picture:
    titles = [_scaled(results, pair, "measured")[0] for pair in pairs]
    figure, axes = panels(["Predicted"], titles, "Measured", 2.6, 1.2 + 3.2 * len(pairs))
    for axis, pair in zip(axes[0], pairs, strict=True):
        x, y = (_scaled(results, pair, name)[1].values for name in ("measured", "predicted"))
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


def _by_speed(results: xr.Dataset, pairs: list[tuple[str, str]]) -> Picture:
    """As the paper's Fig. 11."""
    figure, axes = panels(
        ["Bias"], [_name(pair) for pair in pairs], "Wind speed, m/s", 1.8, sharey=True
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
            bias, scatter = (found[k].sel(wake_class=wake) for k in ("bias", "uncertainty"))
            axis.errorbar(bins + aside, bias, scatter, **style | {"linestyle": "-"}, markersize=4)
    legend(figure, [], others=marks)
    return picture(figure, "Bias in bins of 2 m/s, with the uncertainty as bars.")


def _along(results: xr.Dataset, pairs: list[tuple[str, str]]) -> Picture:
    """Over the wake's offset if it varies, and otherwise over the speed."""
    is_waked = "offset" in results and results["offset"].to_series().nunique() > 1
    bottom = "Offset of the wake, D" if is_waked else "Wind speed, m/s"
    figure, axes = panels([""], [_scaled(results, p, "predicted")[0] for p in pairs], bottom, 2.2)
    table = results[["speed", "ti"]].to_dataframe().round(3).reset_index()
    groups = list(table.groupby(["speed", "ti"]).indices.items())
    groups = (
        [groups[i] for i in evenly(len(groups), 6)]
        if is_waked and 2 * len(groups) <= len(table)
        else []
    )
    x = results["offset" if is_waked else "speed"].values
    for axis, pair in zip(axes[0], pairs, strict=True):
        y = _scaled(results, pair, "predicted")[1].values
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


def _lifetime(results: xr.Dataset) -> Table:
    names = ["lifetime_measured", "lifetime_predicted", "lifetime_share", "wohler", "unit"]
    table = (
        results[names]
        .to_dataframe(["channel", "lifetime_statistic"])
        .reset_index("lifetime_statistic")
    )
    table = table[(table["lifetime_statistic"] == "mean") == (table.index == "power")]
    table = table[table["unit"].isin([*SCALES, ""])]
    table[names[:2]] = table[names[:2]].div(
        [SCALES.get(u, (u, 1))[1] for u in table["unit"]], axis=0
    )
    table["unit"] = [SCALES.get(unit, (unit, 1))[0] for unit in table["unit"]]
    table["wohler"] = table["wohler"].where(table.index != "power")
    columns = {
        "lifetime_statistic": ("Statistic", ""),
        "unit": ("Unit", ""),
        "wohler": ("Wöhler exponent", "g"),
    }
    columns |= {
        names[0]: ("Measured", ".1f"),
        names[1]: ("Predicted", ".1f"),
        names[2]: ("Speeds covered", ".0%"),
    }
    title = "Over a Weibull distribution of scale {:g} m/s and shape {:g}".format(
        *results.attrs["weibull"]
    )
    table["lifetime_statistic"] = table["lifetime_statistic"].replace("del", "DEL")
    note = "Only wind speeds that have a period count. The last column is their share of the time."
    return table_of(title, "Channel", table.rename(index=WORDS), columns, note=note)


def _response(results: xr.Dataset, pairs: list[tuple[str, str]]) -> Picture:
    """As the paper's Fig. 10."""
    slopes = results["response"].dropna("input", how="all")
    figure, axes = panels(
        ["Change over the mean"], [_name(pair) for pair in pairs], "", 1.8, sharey=True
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


REPORT = Report(summary, headline, chapters)
