"""The look of all figures, and their way into the page."""

import base64
import gc
import io
import math
import re
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullLocator
from matplotlib.transforms import offset_copy

from wakeframe.core.content import Picture
from wakeframe.report.panel import Panel
from wakeframe.report.words import printable, short

WIDTH, LEFT, RIGHT, BOTTOM, TOP, ROW_GAP = 10.0, 0.9, 0.15, 0.5, 0.3, 0.18  # inches
# Okabe and Ito's palette, which colour-blind readers can tell apart, and two more.
COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#777777", "#5d3a9b"]
DASHES = ["-", "--", "-.", ":"]
MEASURED: dict[str, Any] = {
    "color": "black",
    "marker": "o",
    "markersize": 4,
    "linestyle": "none",
    "zorder": 5,
}
_STYLE: Any = {
    "font.size": 9,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.titlesize": 9.5,
    "axes.titley": 1,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.4,
    "legend.frameon": False,
    "text.parse_math": False,  # users' names stay text
    "text.usetex": False,
    "svg.fonttype": "none",  # the browser sets the text, in any script
    "svg.hashsalt": "wakeframe",
}
_LOCK = threading.RLock()  # matplotlib's settings are global


@contextmanager
def styled() -> Iterator[None]:
    with _LOCK, mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        # A figure is many small objects that all stay, so collecting while it grows finds nothing.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            yield
        finally:
            if was_collecting:
                gc.enable()


def panels(
    rows: Sequence[str],
    columns: Any,
    bottom: str,
    height: float = 2.2,
    width: float = 0,
    **sharing: Any,
) -> tuple[Figure, Any]:
    """A figure, and its labelled axes on (row, column).

    Margins are fixed in inches, because matplotlib's automatic layout takes seconds on a grid.
    """
    width = min(WIDTH, width or 1.5 + 4.5 * len(columns))
    total = BOTTOM + len(rows) * (height + ROW_GAP) + TOP
    figure = Figure(figsize=(width, total))
    panel = (width - LEFT - RIGHT) / len(columns)
    gap = 0.2 if sharing.get("sharey") else 0.55
    grid = {
        "left": LEFT / width,
        "right": 1 - RIGHT / width,
        "bottom": BOTTOM / total,
        "top": 1 - TOP / total,
        "hspace": ROW_GAP / height,
        "wspace": gap / (panel - gap),
    }
    axes = figure.add_gridspec(len(rows), len(columns), **grid).subplots(
        squeeze=False, subplot_kw={"axes_class": Panel}, **sharing
    )
    for (row, column), axis in np.ndenumerate(axes):
        axis.locator_params(nbins=5)
        # Ticks are most of the time that a figure takes, so only the labelled ones are made.
        axis.xaxis.set_visible(row == len(rows) - 1 or not sharing.get("sharex"))
        axis.yaxis.set_visible(column == 0 or not sharing.get("sharey"))
        axis.patch.set_visible(False)
        axis.title.set_text(short(columns[column], int(13 * panel)) if row == 0 else "")
        axis.xaxis.label.set_text(printable(bottom) if row == len(rows) - 1 else "")
        axis.yaxis.label.set_text(printable(rows[row]) if column == 0 else "")
        axis.xaxis.set_label_coords(0.5, 0, offset_copy(axis.transAxes, figure, y=-0.27))
        axis.yaxis.set_label_coords(0, 0.5, offset_copy(axis.transAxes, figure, x=-0.5))
    return figure, axes


def room_on_top(figure: Figure, inches: float) -> None:
    """Make the figure taller, leaving its panels as they are."""
    old, margins = figure.get_figheight(), figure.axes[0].get_gridspec()
    assert margins is not None
    grid = margins.get_subplot_params(figure)
    shrink = old / (old + inches)
    figure.set_figheight(old + inches)
    margins.update(bottom=grid.bottom * shrink, top=grid.top * shrink)
    for axis in figure.axes:  # outside pyplot, axes do not follow their grid by themselves
        axis.set_subplotspec(axis.get_subplotspec())  # type: ignore[arg-type]


def colour_bar(figure: Figure, image: Any, label: str) -> None:
    room_on_top(figure, 0.55)
    inch = 1 / figure.get_figheight()
    bar = figure.add_axes((0.25, 1 - 0.32 * inch, 0.55, 0.1 * inch), axes_class=Panel)
    figure.colorbar(image, bar, orientation="horizontal")
    bar.set_title(label)


def line_style(index: int) -> dict[str, Any]:
    """Neighbours differ in dash as well as colour, so equal curves both stay visible."""
    dash = DASHES[(index % 2 + 2 * (index // len(COLOURS))) % len(DASHES)]
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": dash}


def dot_style(colour: str, count: int = 1) -> dict[str, Any]:
    """The more dots a panel has, the smaller they are."""
    size = float(np.clip(50 / np.sqrt(count + 1), 1.5, 5))
    style = {"color": colour, "marker": "o", "markersize": size, "mew": 0, "linestyle": "none"}
    return style | {"rasterized": count > 500}


def largest(values: Any, least: float) -> float:
    """Of those that are known, for the end of a scale."""
    return float(np.max(values, initial=least, where=np.isfinite(values)))


def speed_colours(speeds: np.ndarray) -> dict[str, Any]:
    """For images of a wind, whose few extremes should not set the scale."""
    known = speeds[np.isfinite(speeds)]
    low, high = np.percentile(known, [0.4, 99.9]) if known.size else (0, 1)
    return {"cmap": "YlGnBu_r", "vmin": low, "vmax": max(high, low + 0.1), "origin": "lower"}


def elapsed(start: pd.Series) -> tuple[pd.Series, str]:
    """Hours or days from the first of some periods, and the label of such an axis."""
    days = (start - start.iloc[0]) / pd.Timedelta(days=1)
    along, unit = (days, "Days") if days.iloc[-1] > 3 else (24 * days, "Hours")
    return along, f"{unit} after {short(start.index[0], 40)}"


def distance_labels(results: Any) -> list[str]:
    return [f"{x:g} D" for x in results["x_D"].values]


def as_compass(axis: Any) -> None:
    """For directions along the bottom that run on through north."""
    axis.xaxis.set_major_formatter(lambda value, _: f"{value % 360:g}")


def legend(
    figure: Figure,
    names: Sequence[object],
    measured: bool = False,
    others: Mapping[str, dict[str, Any]] | None = None,
) -> None:
    """For lines in `line_style`, and others by their label."""
    extra = {**(others or {}), **({"measured": MEASURED} if measured else {})}
    styles = [*map(line_style, range(len(names))), *extra.values()]
    if not styles:
        return
    handles = [Line2D([], [], **style) for style in styles]
    labels = [short(name) for name in (*names, *extra)]
    widths = [0.55 + 0.075 * len(label) for label in labels]  # inches
    fits = sum(widths) <= figure.get_figwidth()
    columns = len(labels) if fits else max(1, int(figure.get_figwidth() / max(widths)))
    room_on_top(figure, 0.1 + 0.2 * math.ceil(len(labels) / columns))
    figure.legend(handles, labels, loc="upper center", ncols=columns, borderaxespad=0)


def picture(figure: Figure, caption: str) -> Picture:
    for axis in figure.axes:
        if axis.lines and not axis.images:
            _draw_grid(axis)
    out = io.BytesIO()
    figure.savefig(out, format="svg", dpi=100, metadata={"Date": None, "Creator": None})
    # An image without interpolation is stored as it is. The browser then smooths it.
    drawn = re.sub(rb' style="image-rendering:[^"<>]*"(?=[^<>]*/>)', b"", out.getvalue())
    return Picture(caption, "data:image/svg+xml;base64," + base64.b64encode(drawn).decode())


def logarithmic(axes: Any) -> None:
    """Both ways, for panels that are drawn and share their limits. Labels are plain numbers."""
    for axis in np.ravel(axes):
        if not any(np.any(np.asarray(line.get_ydata()) > 0) for line in axis.lines):
            axis.update_datalim([(1, 1)])  # matplotlib refuses a scale without data
    for axis in np.ravel(axes):
        axis.set(xscale="log", yscale="log")
    for axis in np.ravel(axes):
        for side in (axis.xaxis, axis.yaxis):
            plain_decades(side)


def plain_decades(side: Any) -> None:
    """A short logarithmic axis is labelled at 2 and 5 too."""
    low, high = side.get_view_interval()
    side.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 200 * low else (1,), numticks=9))
    side.set_major_formatter("{x:g}")
    side.set_minor_locator(NullLocator())


def _draw_grid(axis: Any) -> None:
    across, up = axis.get_xlim(), axis.get_ylim()
    lines = [[(x, y) for y in up] for x in axis.xaxis.get_major_locator()()]
    lines += [[(x, y) for x in across] for y in axis.yaxis.get_major_locator()()]
    # One path with gaps is drawn several times as fast as a line each.
    path = np.pad(np.reshape(lines, (-1, 2, 2)), ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
    axis.add_artist(Line2D(*path.reshape(-1, 2).T, color="#e8e8e8", linewidth=0.8, zorder=0))
