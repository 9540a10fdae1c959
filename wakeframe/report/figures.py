"""The figures of a report, as matplotlib's own. Matplotlib is loaded when one is drawn."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from wakeframe.core.content import Picture
from wakeframe.core.errors import InputError, suggest
from wakeframe.report.page import Results, chapters
from wakeframe.report.words import one_line

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class UnknownFigure(InputError, KeyError):
    """A KeyError too, as a mapping's user expects."""


class Figures(Mapping[str, "Figure"]):
    """Figures by name. Each is drawn when it is first asked for, and then kept."""

    def __init__(self, results: Results) -> None:
        self._pictures: dict[str, Picture] = {}
        self._drawn: dict[str, Figure] = {}
        items = (item for chapter in chapters(results) for item in chapter.items)
        for picture in (item for item in items if isinstance(item, Picture)):
            name, count = picture.name, 1
            while name in self._pictures:
                name = f"{picture.name}_{(count := count + 1)}"
            self._pictures[name] = picture

    def picture(self, name: str) -> Picture:
        """A figure's caption, and the function that draws it."""
        if name not in self._pictures:
            raise UnknownFigure(f"these results have no figure {name!r}. {suggest(name, self)}")
        return self._pictures[name]

    def __getitem__(self, name: str) -> "Figure":
        from wakeframe.report.sheet import Sheet

        if name not in self._drawn:
            self._drawn[name] = Sheet().draw(self.picture(name))
        return self._drawn[name]

    def __contains__(self, name: object) -> bool:
        return name in self._pictures

    def __iter__(self) -> Iterator[str]:
        return iter(self._pictures)

    def __len__(self) -> int:
        return len(self._pictures)

    def __repr__(self) -> str:
        width = max(map(len, self), default=0)
        lines = (f"{name:{width}}  {one_line(self.picture(name).caption)}" for name in self)
        return "\n".join(lines) or "No figures."


def figures(results: Results) -> Figures:
    """Every figure of a study's report.

    results: the Dataset that `wf.run` returns, or the path of a results.nc.

    Returns a read-only mapping from names to matplotlib Figures, in the report's order. Print it to
    see the names and captions. A figure is drawn when it is first asked for, and pyplot does not
    hold it, so it needs no closing. An animation gives its first frame.
    """
    return Figures(results)


def plot(results: Results, name: str, ax: Any = None) -> "Figure":
    """Draw one figure of a study's report.

    results: the Dataset that `wf.run` returns, or the path of a results.nc.
    name: one of those that `wf.figures(results)` lists.
    ax: your own matplotlib Axes: one for each panel of the figure, row by row, or a single one,
        which the panels divide among themselves. They keep your style, and the legend or colour bar
        goes with them. Without `ax`, the figure is new and looks as it does in the report.

    Returns the matplotlib Figure that was drawn on. Raises an InputError for an unknown name or a
    wrong number of axes.
    """
    from wakeframe.report.user_axes import UserAxes

    found = Figures(results)
    return found[name] if ax is None else UserAxes(ax).draw(found.picture(name))
