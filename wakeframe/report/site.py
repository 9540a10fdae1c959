"""The report of the `site` study."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wakeframe.report.content import Chapter, Picture, Report, Table, number, table_of
from wakeframe.report.drawing import COLOURS, WIDTH, panels, picture, room_on_top

CLASS_COLOURS = {
    "very-unstable": "#a63603",
    "unstable": COLOURS[1],
    "neutral": COLOURS[2],
    "stable": COLOURS[4],
    "very-stable": COLOURS[7],
    "": COLOURS[0],
}
COLUMNS = {  # variable: heading, format
    "speed": ("Speed, m/s", ".2f"),
    "ti": ("TI", ".3f"),
    "sigma_v": ("σv, m/s", ".2f"),
    "sigma_w": ("σw, m/s", ".2f"),
    "shear": ("Shear", ".2f"),
    "veer_rate": ("Veer, °/m", ".3f"),
    "direction": ("Direction, °", ".0f"),
    "friction_velocity": ("u*, m/s", ".2f"),
    "heat_flux": ("Heat flux, K m/s", ".3f"),
    "obukhov_length": ("Obukhov length, m", ".0f"),
    "air_density": ("Air density, kg/m³", ".3f"),
}
FILTERS = {
    "availability": "too few valid samples",
    "speed": "speed outside the range",
    "sector": "direction outside the sectors",
    "turbulence": "no TI: a calm, or no standard deviation",
}


def _along(results: xr.Dataset, dimension: str) -> pd.DataFrame:
    names = [name for name, values in results.items() if values.dims == (dimension,)]
    return results[names].to_dataframe().rename(columns=lambda n: n.removeprefix(f"{dimension}_"))


def summary(results: xr.Dataset) -> pd.DataFrame:
    """One row for each period, kept or not."""
    return _along(results, "period").drop(columns="start").reset_index()


def headline(results: xr.Dataset) -> list[Table]:
    left, rows = results.sizes["period"], [["all periods", "", "", str(results.sizes["period"])]]
    for name, removed in results["removed"].to_series().items():
        left -= removed
        rows.append([str(name), FILTERS[str(name)], str(removed), str(left)])
    title = f"Periods of {results.attrs['period_length'] / 60:g} minutes"
    bins = _along(results, "bin").sort_values("count", ascending=False, kind="stable")
    return [
        Table(title, ["Filter", "Removes", "Removed", "Left"], rows, 2),
        table_of("The fullest bins", "Bin", bins, {"count": ("Periods", ".0f")} | COLUMNS, 12),
    ]


def chapters(results: xr.Dataset) -> Iterator[Chapter]:
    periods, files = _along(results, "period"), _along(results, "file")
    kept, height = periods[periods["kept"]], periods["height"].median()
    where = f" at {number(height, 'g')} m" * bool(np.isfinite(height))
    yield Chapter(
        "Periods",
        f"{files['records'].sum()} records from {len(files)} file(s); speed and turbulence are "
        f"those{where or ' of the one level'}. {periods['spikes'].sum():.0f} samples were removed "
        "as spikes. A period counts against the first filter that removes it.",
        [headline(results)[0], _series(periods)],
    )
    if len(kept):
        tables = [headline(results)[1], table_of("Periods kept", "Period", kept, COLUMNS, 12)]
        rose = [_rose(kept)] if kept["direction"].notna().any() else []
        yield Chapter("Conditions", "", [_against_speed(kept), *rose, *tables])
    yield Chapter("Files", "", [file_table(results, {"records": ("Records", ".0f")})])


def file_table(results: xr.Dataset, own: dict[str, tuple[str, str]]) -> Table:
    files = _along(results, "file")
    counts = own | {
        "lost_rows": ("Rows lost", ".0f"),
        "unreadable_values": ("Unreadable values", ".0f"),
        "marked_values": ("Marked missing", ".0f"),
        "damaged_lines": ("Lines", ""),
        "problem": ("Problem", ""),
    }
    sound = (files["damaged_lines"] == "") & (files["problem"] == "")
    files = files.iloc[np.argsort(sound.to_numpy(), kind="stable")]
    return table_of(
        "Files, the damaged ones first", "File", files, counts, max(10, min(sum(~sound), 60))
    )


def _measured(periods: pd.DataFrame, names: list[str]) -> list[str]:
    return [name for name in names if name == "speed" or periods[name].notna().any()]


def _dots(axis: Any, x: Any, y: Any, colour: str, label: str = "") -> None:
    size = float(np.clip(50 / np.sqrt(len(x) + 1), 1.5, 5))
    axis.plot(x, y, "o", color=colour, markersize=size, mew=0, label=label, rasterized=len(x) > 500)


def _series(periods: pd.DataFrame) -> Picture:
    names = _measured(periods, ["speed", "ti", "direction", "shear", "heat_flux"])
    start = periods["start"]
    if start.is_unique and start.is_monotonic_increasing:
        days = (start - start.iloc[0]) / pd.Timedelta(days=1)
        x, unit = (days, "Days") if days.iloc[-1] > 3 else (24 * days, "Hours")
        bottom = f"{unit} after {periods.index[0][-40:]}"
    else:
        x, bottom = pd.Series(np.arange(1, len(periods) + 1), periods.index), "Period"
    figure, axes = panels([COLUMNS[n][0] for n in names], [""], bottom, 1.3, WIDTH, sharex=True)
    for axis, name in zip(axes[:, 0], names, strict=True):
        for chosen, colour in ((~periods["kept"], "#bbbbbb"), (periods["kept"], COLOURS[0])):
            _dots(axis, x[chosen], periods[name][chosen], colour)
    return picture(figure, "Each period. The grey ones were removed by a filter.")


def _against_speed(kept: pd.DataFrame) -> Picture:
    names = _measured(kept, ["ti", "shear", "friction_velocity"])
    labels = [COLUMNS[name][0] for name in names]
    figure, axes = panels(labels, [""], COLUMNS["speed"][0], 1.9, 0.8 * WIDTH, sharex=True)
    for axis, name in zip(axes[:, 0], names, strict=True):
        for label, colour in CLASS_COLOURS.items():
            if len(own := kept[kept["stability"] == label]):
                _dots(axis, own["speed"], own[name], colour, label or "stability unknown")
    if (kept["stability"] != "").any():
        room_on_top(figure, 0.1)
        figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="upper center", ncols=6)
    return picture(figure, "The kept periods, against their speed.")


def _rose(kept: pd.DataFrame) -> Picture:
    sector = ((kept["direction"].dropna() + 7.5) // 15).astype(int) % 24
    figure = Figure(figsize=(3.6, 3.6))
    axis: Any = figure.add_subplot(projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
    counts = np.bincount(sector, minlength=24)
    axis.bar(np.radians(15 * np.arange(24)), counts, np.radians(14), color=COLOURS[0], zorder=2)
    axis.set_thetagrids([0, 90, 180, 270], list("NESW"))
    axis.set_rlabel_position(15 * counts.argmax() + 172)  # opposite the longest bar
    axis.set_rticks(MaxNLocator(4, integer=True).tick_values(0, counts.max())[1:])
    return picture(figure, "Where the wind came from: the number of kept periods in each 15°.")


REPORT = Report(summary, headline, chapters)
