"""The Figure and Axes classes of a report."""

import io
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, MaxNLocator


class ReportFigure(Figure):
    def _repr_png_(self) -> bytes:
        """IPython's hook. Without it, a notebook shows figures only once pyplot has made one."""
        self.savefig(out := io.BytesIO(), format="png")
        return out.getvalue()


class Panel(Axes):
    """Axes with a grid behind their curves, even where they show no ticks."""

    def draw(self, renderer: Any) -> None:
        if self.get_visible() and self.lines and not self.images:
            across, up = self.get_xlim(), self.get_ylim()
            # One path with gaps is drawn several times as fast as a line each.
            gap = (np.nan, np.nan)
            lines = [[(x, up[0]), (x, up[1]), gap] for x in self.xaxis.get_majorticklocs()]
            lines += [[(across[0], y), (across[1], y), gap] for y in self.yaxis.get_majorticklocs()]
            grid = Line2D(*np.reshape(lines, (-1, 2)).T, color="#e8e8e8", linewidth=0.8)
            grid.set(transform=self.transData, clip_box=self.bbox)
            grid.draw(renderer)
        super().draw(renderer)


def _drop_ticks(side: Any) -> None:
    side.majorTicks, side.minorTicks = [], []


class QuickPanel(Panel):
    """Its ticks are made when they are drawn.

    Matplotlib makes two for each axis at once, and again at each reset. On a grid of panels, most
    of which show none, that takes longer than drawing the data. Only figures that are saved and
    dropped have such panels, since some methods that a user may call count on a first tick.
    """

    def clear(self) -> None:
        for side in (self.xaxis, self.yaxis):
            side.reset_ticks = partial(_drop_ticks, side)  # type: ignore[method-assign]
        super().clear()
        for spine in self.spines.values():
            spine.get_position()  # a spine finds its place when first asked, usually by a tick

    def draw(self, renderer: Any) -> None:
        for side in (self.xaxis, self.yaxis):  # a locator also asks for a tick beyond each end
            if isinstance(side.get_major_locator(), MaxNLocator):
                places, (low, high) = side.get_majorticklocs(), sorted(side.get_view_interval())
                is_seen = np.abs(places - (low + high) / 2) <= (0.5 + 1e-9) * (high - low)
                side.set_major_locator(FixedLocator(places[is_seen].tolist()))
        super().draw(renderer)
