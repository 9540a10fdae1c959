import pytest

from wakeframe.report.drawing import legend, panels, styled


def test_a_long_legend_stays_clear_of_the_panels():
    with styled():
        figure, axes = panels(["row"], ["a", "b"], "x")
        legend(figure, [f"a model with a long name, {n}" for n in range(14)])
        figure.draw_without_rendering()
        assert figure.legends[0].get_window_extent().y0 > axes[0, 0].title.get_window_extent().y1


def test_the_spines_of_panels_without_ticks_lie_on_their_edges():
    with styled():
        figure, axes = panels(["a", "b"], ["c", "d"], "x", sharex=True, sharey=True)
        axes[0, 0].plot([-5, 5], [-5, 5])
        figure.draw_without_rendering()
    for axis in axes.flat:
        for side in ("left", "bottom"):
            spine = axis.spines[side]
            start = spine.get_transform().transform(spine.get_path().vertices[0])
            assert start == pytest.approx(axis.bbox.p0)
