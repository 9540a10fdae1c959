import pytest

from wakeframe.report.drawing import line_style
from wakeframe.report.panel import Panel, QuickPanel
from wakeframe.report.sheet import Sheet, picture


def drawn(draw, kind=Panel):
    figure = Sheet(kind).draw(picture("name", "", draw))
    figure.draw_without_rendering()
    return figure


def test_a_long_legend_stays_clear_of_the_panels():
    def draw(sheet):
        sheet.row("row", ["a", "b"], "x", 2)
        sheet.legend({f"a model with a long name, {n}": line_style(n) for n in range(14)})

    figure = drawn(draw)
    assert figure.legends[0].get_window_extent().y0 > figure.axes[0].title.get_window_extent().y1


@pytest.mark.parametrize("kind", [Panel, QuickPanel])
def test_the_spines_of_panels_without_ticks_lie_on_their_edges(kind):
    figure = drawn(lambda sheet: sheet.panels("ab", "cd", "x", 2)[0, 0].plot([-5, 5]), kind)
    for axis in figure.axes:
        for side in ("left", "bottom"):
            spine = axis.spines[side]
            start = spine.get_transform().transform(spine.get_path().vertices[0])
            assert start == pytest.approx(axis.bbox.p0)


def test_a_quick_panel_makes_no_ticks_that_it_does_not_show():
    hidden = drawn(lambda sheet: sheet.panels("ab", "cd", "x", 2), QuickPanel).axes[1]
    assert not hidden.xaxis.majorTicks and not hidden.yaxis.majorTicks
