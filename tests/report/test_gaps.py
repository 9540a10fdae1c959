"""Reports of studies in which a piece failed."""

import re

import numpy as np
import pytest
from report_samples import FORMULA, MARKUP, PATH, figure_texts, with_gaps

from wakeframe.report.page import headline, render, summary

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


def shown(results):
    """The page's words, which must not hold a NaN."""
    page = render(results)
    words = re.sub(r'src="[^"]*"', "", page[: page.index("<footer")])
    assert not re.search(r"\b(nan|inf)\b", " ".join([words, *figure_texts(page)]), re.IGNORECASE)
    return words


def test_a_failed_model_has_no_rank_and_a_failed_condition_no_numbers(awkward_run):
    whole = awkward_run("compare")[0]
    results = with_gaps(whole, model=MARKUP)
    for key in ("condition", "plot_condition"):
        results = with_gaps(results, model="nul", **{key: FORMULA})
    assert "Lateral profiles" in shown(results)
    peaks, scores = headline(results)
    assert peaks.rows == [[FORMULA, "5", "", "", ""], [PATH, "5", "0.500", "", peaks.rows[1][4]]]
    assert peaks.rows[1][4] == headline(whole)[0].rows[1][4] != ""
    assert scores.rows[1] == ["", MARKUP, "", "", ""]
    assert summary(results)["max_deficit"].notna().tolist() == [False, False, False, True]


def test_steering_leaves_the_cells_of_a_failed_model_empty(awkward_run):
    whole = awkward_run("steering")[0]
    results = with_gaps(with_gaps(whole, model=MARKUP), model="nul", condition=FORMULA)
    assert "Yaw schedule" in shown(results)
    schedule, outcomes, _ = headline(results)
    assert [any(row[2:]) for row in schedule.rows] == [False, False, False, True]
    assert schedule.rows[3] == headline(whole)[0].rows[3]
    assert not any(outcomes.rows[0][1:]) and outcomes.rows[1] == headline(whole)[1].rows[1]
    assert summary(results)["gain"].notna().sum() == 2


def test_steering_shows_the_rest_if_no_model_made_the_periods(awkward_run):
    whole = awkward_run("steering")[0].isel(model=[0], condition=[0])
    lost = [name for name in whole if {"model", "period"} <= set(whole[name].dims)]
    results = whole.drop_vars([*lost, "plot_deficit_fixed"])
    assert "Periods by outcome" not in shown(results)
    assert "best_yaw" in summary(results)


def test_a_wind_field_is_drawn_from_the_boxes_that_were_made(awkward_run):
    results = awkward_run("wind_field")[0].drop_vars(list("uvw"))
    results = with_gaps(results, condition=MARKUP, seed=[1, 2])
    results = with_gaps(results, condition=FORMULA, seed=1)
    for name in ("sigma_target", "spectrum_target", "spectrum_achieved"):
        results[name][0] = np.nan
    assert shown(results).count("[2J, seed 2") == 4  # in two captions, and their `alt`
    first, second, _ = headline(results)[0].rows
    assert not any(first[2:]) and all(second)
    assert summary(results)["u_eff"].notna().tolist() == 3 * [False] + 3 * [True]


def test_loads_keep_the_row_of_a_failed_period(awkward_run):
    results = with_gaps(awkward_run("loads")[0], period=FORMULA, channel=slice(None))
    assert "Lifetime" in shown(results)
    assert [bool(row[-1]) for row in headline(results)[0].rows] == [False, True]
    assert set(summary(results).dropna(subset="predicted")["period"]) == {PATH}


def test_a_virtual_lidar_names_the_first_flight_that_was_made(awkward_run):
    results = with_gaps(awkward_run("virtual_lidar")[0], flown_condition=FORMULA)
    assert re.search(r"first flight: .*風&amp;, seed 1", shown(results))
    assert [any(row[3:]) for row in headline(results)[0].rows] == [False, True]
    assert summary(results)["accepted"].notna().tolist() == [False, True]


@pytest.mark.parametrize(
    ("study", "labels", "column"),
    [
        ("farm", {"model": MARKUP}, "power"),
        ("farm", {"model": "nul", "condition": FORMULA}, "power"),
        ("site", {"period": "2024-01-01 00:10"}, "speed"),
        ("sensitivity", {"condition": MARKUP}, "first_order"),
    ],
)
def test_other_reports_survive(awkward_run, study, labels, column):
    results = with_gaps(awkward_run(study)[0], **labels)
    assert "<figure>" in shown(results)
    assert 0 < summary(results)[column].isna().mean() < 1
