from wakeframe.report.drawing import legend, panels, styled


def test_a_long_legend_stays_clear_of_the_panels():
    with styled():
        figure, axes = panels(["row"], ["a", "b"], "x")
        legend(figure, [f"a model with a long name, {n}" for n in range(14)])
        figure.draw_without_rendering()
        assert figure.legends[0].get_window_extent().y0 > axes[0, 0].title.get_window_extent().y1
