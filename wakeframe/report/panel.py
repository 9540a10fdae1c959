"""Axes that are quick to make."""

from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis, YAxis


class _LateTicks(Axis):
    """Ticks are made when they are drawn.

    Matplotlib makes two for each axis at once, and again at each reset. On a grid of panels, most
    of which show none, that takes longer than drawing the data.
    """

    def reset_ticks(self) -> None:
        self.majorTicks, self.minorTicks = [], []


class _Across(_LateTicks, XAxis):
    pass


class _Up(_LateTicks, YAxis):
    pass


class Panel(Axes):
    def clear(self) -> None:
        super().clear()
        for spine in self.spines.values():
            spine.get_position()  # a spine finds its place when first asked, usually by a tick

    def _init_axis(self) -> None:
        self.xaxis, self.yaxis = _Across(self, clear=False), _Up(self, clear=False)
        for axis, sides in ((self.xaxis, ("bottom", "top")), (self.yaxis, ("left", "right"))):
            axis.reset_ticks()
            for side in sides:
                self.spines[side].register_axis(axis)
