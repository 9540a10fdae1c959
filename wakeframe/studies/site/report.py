"""The report of the `site` study."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wakeframe.core.content import Chapter, Picture, Table
from wakeframe.report.drawing import COLOURS, WIDTH, dot_style, elapsed, legend, panels, picture
from wakeframe.report.tables import (
    WIND_COLUMNS,
    WIND_FILTERS,
    along,
    file_table,
    filter_table,
    number,
    table_of,
)
from wakeframe.report.words import counted

CLASS_COLOURS = {
    "very-unstable": "#a63603",
    "unstable": COLOURS[1],
    "neutral": COLOURS[2],
    "stable": COLOURS[4],
    "very-stable": COLOURS[7],
    "": COLOURS[0],
}
COLUMNS = {  # variable: heading, format
    **WIND_COLUMNS,
    "sigma_v": ("σv, m/s", ".2f"),
    "sigma_w": ("σw, m/s", ".2f"),
    "veer_rate": ("Veer, °/m", ".3f"),
    "direction": ("Direction, °", ".0f"),
    "friction_velocity": ("u*, m/s", ".2f"),
    "heat_flux": ("Heat flux, K m/s", ".3f"),
    "obukhov_length": ("Obukhov length, m", ".0f"),
    "air_density": ("Air density, kg/m³", ".3f"),
}


def summary(results: xr.Dataset) -> pd.DataFrame:
    """One row for each period, kept or not."""
    return along(results, "period").drop(columns="start").reset_index()


def headline(results: xr.Dataset) -> list[Table]:
    title = f"Periods of {results.attrs['period_length'] / 60:g} minutes"
    bins = along(results, "bin").sort_values("count", ascending=False, kind="stable")
    return [
        filter_table(title, results.sizes["period"], results["removed"].to_series(), WIND_FILTERS),
        table_of("The fullest bins", "Bin", bins, {"count": ("Periods", ".0f")} | COLUMNS, 12),
    ]


def chapters(results: xr.Dataset) -> Iterator[Chapter]:
    periods, files = along(results, "period"), along(results, "file")
    kept, height = periods[periods["kept"]], periods["height"].median()
    spikes, (filters, bins) = int(periods["spikes"].sum()), headline(results)
    where = f" at {number(height, 'g')} m" * bool(np.isfinite(height))
    yield Chapter(
        "Periods",
        f"{files['records'].sum():.0f} records from {counted(len(files), 'file')}; speed and "
        f"turbulence are those{where or ' of the one level'}. "
        + f"{counted(spikes, 'spike')} had to be removed. " * (spikes > 0)
        + "A period counts against the first filter that removes it.",
        [filters, _series(periods)],
    )
    if len(kept):
        tables = [bins, table_of("Periods kept", "Period", kept, COLUMNS, 12)]
        rose = [_rose(kept)] if kept["direction"].notna().any() else []
        yield Chapter("Conditions", "", [_against_speed(kept), *rose, *tables])
    yield Chapter("Files", "", [file_table(results, {"records": ("Records", ".0f")})])


def _measured(periods: pd.DataFrame, names: list[str]) -> list[str]:
    return [name for name in names if name == "speed" or periods[name].notna().any()]


def _series(periods: pd.DataFrame) -> Picture:
    names = _measured(periods, ["speed", "ti", "direction", "shear", "heat_flux"])
    start = periods["start"]
    if start.is_unique and start.is_monotonic_increasing:
        x, bottom = elapsed(start)
    else:
        x, bottom = pd.Series(np.arange(1, len(periods) + 1), periods.index), "Period"
    figure, axes = panels([COLUMNS[n][0] for n in names], [""], bottom, 1.3, WIDTH, sharex=True)
    for axis, name in zip(axes[:, 0], names, strict=True):
        for chosen, colour in ((~periods["kept"], "#bbbbbb"), (periods["kept"], COLOURS[0])):
            axis.plot(x[chosen], periods[name][chosen], **dot_style(colour, len(periods)))
    return picture(figure, "Each period. The grey ones were removed by a filter.")


def _against_speed(kept: pd.DataFrame) -> Picture:
    names = _measured(kept, ["ti", "shear", "friction_velocity"])
    labels = [COLUMNS[name][0] for name in names]
    figure, axes = panels(labels, [""], COLUMNS["speed"][0], 1.9, 0.8 * WIDTH, sharex=True)
    classes = {k: v for k, v in CLASS_COLOURS.items() if (kept["stability"] == k).any()}
    for axis, name in zip(axes[:, 0], names, strict=True):
        for label, colour in classes.items():
            own = kept[kept["stability"] == label]
            axis.plot(own["speed"], own[name], **dot_style(colour, len(kept)))
    if any(classes):
        marks = {k or "stability unknown": dot_style(v) for k, v in classes.items()}
        legend(figure, [], others=marks)
    return picture(figure, "The kept periods, against their speed.")


def _rose(kept: pd.DataFrame) -> Picture:
    sector = ((kept["direction"].dropna() + 7.5) // 15).astype(int) % 24
    figure = Figure(figsize=(3.6, 3.6))
    axis: Any = figure.add_subplot(projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
    counts = np.bincount(sector, minlength=24)
    axis.bar(np.radians(15 * np.arange(24)), counts, np.radians(14), color=COLOURS[0], zorder=2)
    axis.grid(color="#dddddd")
    axis.spines["polar"].set_color("#999999")
    axis.set_thetagrids([0, 90, 180, 270], list("NESW"))
    axis.set_rlabel_position(15 * counts.argmax() + 205)  # opposite the longest bar
    axis.set_rticks(MaxNLocator(4, integer=True).tick_values(0, counts.max())[1:])
    return picture(figure, "Where the wind came from: the number of kept periods in each 15°.")
