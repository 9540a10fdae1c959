"""The look of all figures, and their way into the page."""

import base64
import io
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from wakeframe.report.content import Picture

WIDTH = 10.0  # inches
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
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e8e8e8",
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
        yield


def panels(rows: int, columns: int, height: float = 2.3, **sharing: Any) -> tuple[Figure, Any]:
    """A page-wide figure and its axes on (row, column)."""
    size = (min(WIDTH, 1.5 + 4.5 * columns), 0.7 + height * rows)
    figure = Figure(figsize=size, layout="constrained")
    return figure, np.asarray(figure.subplots(rows, columns, squeeze=False, **sharing))


def line_style(index: int) -> dict[str, Any]:
    """Neighbours differ in dash as well as colour, so equal curves both stay visible."""
    dash = DASHES[(index % 2 + 2 * (index // len(COLOURS))) % len(DASHES)]
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": dash}


def short(name: object, length: int = 36) -> str:
    text = " ".join("".join(c if c.isprintable() else " " for c in str(name)).split())
    return text if len(text) <= length else text[: length // 2] + "…" + text[1 - length // 2 :]


def legend(figure: Figure, names: Sequence[object], measured: bool = False) -> None:
    handles = [Line2D([], [], **line_style(index)) for index in range(len(names))]
    labels = [short(name) for name in names]
    if measured:
        handles.append(Line2D([], [], **MEASURED))
        labels.append("measured")
    columns = max(1, int(figure.get_figwidth() / (0.55 + 0.075 * max(map(len, labels)))))
    figure.set_figheight(figure.get_figheight() + 0.2 * ((len(labels) - 1) // columns))
    figure.legend(handles, labels, loc="outside upper center", ncols=columns)


def picture(figure: Figure, caption: str) -> Picture:
    out = io.BytesIO()
    figure.savefig(out, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    return Picture(
        caption, "data:image/svg+xml;base64," + base64.b64encode(out.getvalue()).decode()
    )
