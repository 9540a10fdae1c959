"""The report of the `inflow` study."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from wakeframe.core.content import Chapter, Picture, Table
from wakeframe.report.drawing import (
    COLOURS,
    WIDTH,
    as_compass,
    dot_style,
    elapsed,
    legend,
    panels,
    picture,
    plain_decades,
)
from wakeframe.report.selection import at_most
from wakeframe.report.tables import (
    GATE_FILTERS,
    WIND_COLUMNS,
    WIND_FILTERS,
    file_table,
    filter_table,
    number,
    table_of,
    variables_on,
)
from wakeframe.report.words import counted
from wakeframe.site.angles import difference

CLASS_COLOURS = {
    "free": COLOURS[2],
    "partial": COLOURS[1],
    "full": COLOURS[7],
    "unclassed": COLOURS[0],
    "removed": "#bbbbbb",
}
COLUMNS = {  # variable: heading, format
    **WIND_COLUMNS,
    "veer": ("Veer, °", ".1f"),
    "yaw": ("Yaw, °", ".1f"),
    "induction": ("Induction", ".2f"),
    "direction": ("Direction, °", ".0f"),
}
WAYS = {
    f"sigma_u_{way}": (f"σu {way}, m/s", ".2f") for way in ("filtered", "corrected", "unfiltered")
}
FILTERS = WIND_FILTERS | {
    "availability": "too few valid gates, or too short a record",
    "no inflow": "no speed, or a calm",
    "turbulence": "no TI, or one above 1",
}
THRESHOLDS = {
    "ti": "Full wake: radial TI on both sides above",
    "ti_difference": "Partial wake: relative difference in TI beyond",
    "mast_ti": "Waked mast: TI above",
    "mast_shear": "Waked mast: shear below",
}
MOST_PROFILES = 6


def _classed(results: xr.Dataset) -> pd.DataFrame:
    periods = variables_on(results, "period")
    group = periods["wake"].replace("", "unclassed").where(periods["kept"], "removed")
    return periods.assign(group=group)


def summary(results: xr.Dataset) -> pd.DataFrame:
    """One row for each period, kept or not."""
    return variables_on(results, "period").drop(columns="start").reset_index()


def headline(results: xr.Dataset) -> list[Table]:
    periods = _classed(results)
    words = {"wake": ("Wake", ""), "wake_side": ("Side", ""), "removed_by": ("Removed by", "")}
    tables = [table_of("Periods", "Start", periods, COLUMNS | words, 12)]
    if len(kept := periods[periods["kept"]]):
        shown = WIND_COLUMNS | WAYS
        shown["length_scale"] = ("Length scale, m", ".1f")
        groups = kept.groupby("group")
        means = groups[list(shown)].mean().assign(count=groups.size())
        means = means.loc[[name for name in CLASS_COLOURS if name in means.index]]
        columns = {"count": ("Periods", ".0f")} | shown
        tables.append(table_of("Means of the kept periods", "Class", means, columns))
    return tables


def chapters(results: xr.Dataset) -> Iterator[Chapter]:
    periods, (first, *means) = _classed(results), headline(results)
    kept = periods[periods["kept"]]
    yield Chapter(
        "Mean wind",
        f"{len(kept)} of {len(periods)} periods of 10 minutes are kept. A value that the "
        "measurements cannot determine is left empty.",
        [*([_series(periods)] if periods["speed"].notna().any() else []), first],
    )
    if "z" in results.dims and results["profile_direction"].notnull().any():
        yield Chapter("Profiles", "", [_profiles(results)])
    if len(kept):
        figures = [_three_ways(kept), _structure(results)] if "wake_class" in results.dims else []
        yield Chapter("Turbulence", "", [*means, *figures])
    if (periods["wake"] != "").any() or (periods["mast_wake"] != "").any():
        limits = {key: results[f"threshold_{key}"].item() for key in THRESHOLDS}
        rows = [[THRESHOLDS[k], number(v)] for k, v in limits.items() if np.isfinite(v)]
        table = Table("Thresholds", ["Test", "Threshold"], rows)
        yield Chapter("Wakes", "", [_detection(periods, limits), table])
    yield Chapter("Filters and files", "", list(_losses(results, periods)))


def _losses(results: xr.Dataset, periods: pd.DataFrame) -> Iterator[Table]:
    removed = periods["removed_by"][~periods["kept"]].value_counts()
    yield filter_table("Periods", len(periods), removed, FILTERS)
    if "gates" in results:
        gates = results["gates_removed"].to_series()
        yield filter_table("Range gates", results["gates"].item(), gates, GATE_FILTERS)
    if "file" in results.dims:
        yield file_table(results, {"rays": ("Rays", ".0f")})


def _by_class(axis: Any, periods: pd.DataFrame, x: str, y: str) -> None:
    for name, own in periods.groupby("group"):
        style = dot_style(CLASS_COLOURS[str(name)], len(periods))
        axis.plot(own[x], own[y], **style)


def _class_legend(figure: Any, periods: pd.DataFrame) -> None:
    present = set(periods["group"])
    legend(figure, [], others={k: dot_style(v) for k, v in CLASS_COLOURS.items() if k in present})


def _series(periods: pd.DataFrame) -> Picture:
    names = [name for name in COLUMNS if periods[name].notna().any()]
    x, bottom = elapsed(periods["start"])
    with_bars = len(periods) <= 300 and bool(periods["speed_error"].notna().any())
    figure, axes = panels([COLUMNS[n][0] for n in names], [""], bottom, 1.1, WIDTH, sharex=True)
    for axis, name in zip(axes[:, 0], names, strict=True):
        if with_bars and (error := periods.get(f"{name}_error")) is not None:
            axis.vlines(x, periods[name] - error, periods[name] + error, "#999999", lw=0.8)
        _by_class(axis, periods.assign(x=x), "x", name)
    _class_legend(figure, periods)
    return picture(figure, "Each period." + " Bars are one standard error." * with_bars)


def _profiles(results: xr.Dataset) -> Picture:
    known = results.isel(period=results["profile_speed"].notnull().any("z").values)
    shown = at_most(known, "period", MOST_PROFILES)
    figure, axes = panels(["Height, m"], ["", "", ""], "", 3, sharey=True)
    direction = shown["profile_direction"].values
    middle = direction[np.isfinite(direction)][0]  # so that a line does not jump at north
    curves = {
        "Speed, m/s": shown["profile_speed"].values,
        "Direction, °": middle + difference(direction, middle),
        "Upward speed, m/s": shown["profile_w"].values,
    }
    for axis, (label, lines) in zip(axes[0], curves.items(), strict=True):
        axis.set_xlabel(label)
        for colour, line in zip(COLOURS, lines, strict=False):
            axis.plot(line, shown["z"], ".-", color=colour, markersize=4)
    as_compass(axes[0, 1])
    labels = zip(shown["period"].values, COLOURS, strict=False)
    legend(figure, [], others={label: {"color": colour} for label, colour in labels})
    return picture(
        figure, f"The wind above the lidar, in {counted(shown.sizes['period'], 'period')}."
    )


def _three_ways(kept: pd.DataFrame) -> Picture:
    first, *others = (name for name in WAYS if kept[name].notna().any())
    titles = [name.removeprefix("sigma_u_").capitalize() for name in others]
    figure, axes = panels(["σu, m/s"], titles, WAYS[first][0], 2.6, sharey=True)
    for axis, name in zip(axes[0], others, strict=True):
        axis.plot(*[[0, 1.1 * kept[first].max()]] * 2, color="black", lw=0.8)
        _by_class(axis, kept, first, name)
    _class_legend(figure, kept)
    return picture(figure, "What the probe volume hid: the distance above the line of equality.")


def _structure(results: xr.Dataset) -> Picture:
    figure, axes = panels(["Structure function / 2σ²"], [""], "Lag along the wind, m", 2.6, 7)
    axis, styles = axes[0, 0], {}
    for name in (name for name in CLASS_COLOURS if name in results["wake_class"]):
        own, colour = results.sel(wake_class=name), CLASS_COLOURS[name]
        lag, measured, fitted = (
            own[f"class_{key}"].dropna("band") for key in ("lag", "structure", "structure_fitted")
        )
        axis.plot(lag, measured, **dot_style(colour))
        axis.plot(lag, fitted, color=colour)
        length = number(own["class_length_scale"].item(), ".1f")
        styles[f"{name}: " + (f"L = {length} m" if length else "no fit")] = {"color": colour}
    if results["class_lag"].notnull().any():
        axis.set(xscale="log", ylim=(0, None))
        plain_decades(axis.xaxis)
    legend(figure, [], others=styles)
    return picture(
        figure,
        "How the radial speed decorrelates. Dots are measured, and lines are Mann's model with "
        f"Γ = {results.attrs['gamma']:g}, seen through the probe.",
    )


def _detection(periods: pd.DataFrame, limits: dict[str, float]) -> Picture:
    periods = periods.assign(ti_side=np.minimum(periods["ti_left"], periods["ti_right"]))
    difference_limit = limits["ti_difference"]
    views = {
        "Lidar": ("ti_difference", "ti_side", [-difference_limit, difference_limit], limits["ti"]),
        "Mast": ("mast_shear", "mast_ti", [limits["mast_shear"]], limits["mast_ti"]),
    }
    labels = {
        "ti_difference": "Left less right TI, over their mean",
        "ti_side": "Radial TI of the calmer side",
        "mast_shear": "Shear",
        "speed": "Speed, m/s",
        "mast_ti": "TI",
    }
    if periods["mast_shear"].isna().all():
        views["Mast"] = ("speed", "mast_ti", [], limits["mast_ti"])
    views = {title: view for title, view in views.items() if np.isfinite(view[3])}
    figure, axes = panels([""], list(views), "", 2.8, 7 if len(views) == 1 else WIDTH)
    for axis, (x, y, upright, level) in zip(axes[0], views.values(), strict=True):
        _by_class(axis, periods, x, y)
        axis.axhline(level, color="black", lw=0.8, ls="--")
        for place in filter(np.isfinite, upright):
            axis.axvline(place, color="black", lw=0.8, ls="--")
        axis.set(xlabel=labels[x], ylabel=labels[y])
    _class_legend(figure, periods)
    return picture(figure, "The signs of a wake in each period, and their thresholds.")
