"""Under backup, quotas and capacities, words and pictures show what the radius measures."""

import dataclasses
import math

import numpy as np
import pytest
from matplotlib.figure import Figure

import pcenter
from pcenter._cli import summary
from pcenter._report.digest.geometry import Canvas
from pcenter._report.digest.plan import Plan
from pcenter._report.files import writers
from pcenter._report.html import charts, page
from pcenter._report.plots import figures
from pcenter._report.words import phrases
from tests.report import samples
from tests.report.test_plots import marked
from tests.stored.test_release import unpickled

LINE = pcenter.Instance.from_points([(0, 0), (4, 0), (9, 0)])
ISLANDS = [[1, None], [None, 2]]


def test_a_map_draws_the_trip_to_the_backup():
    ax = pcenter.evaluate(LINE, [0, 1], backup=1).plot(Figure().add_subplot())
    assert marked(ax, "Sets the radius, by its backup") == [[9, 0]]
    assert ax.lines[-1].get_xydata().tolist() == [[9, 0], [0, 0]]


def test_without_a_map_the_ring_is_in_the_row_of_the_backup():
    ax = pcenter.evaluate(LINE.to_matrix(), [0, 1], backup=1).plot(Figure().add_subplot())
    assert np.round(marked(ax, "Sets the radius, by its backup")).tolist() == [[9, 0]]
    assert np.round(marked(ax, "As backup")).tolist() == [[4, 1], [4, 0], [9, 0]]


def test_a_weighted_outline_takes_in_the_clients_that_a_center_backs_up():
    plan = Plan(pcenter.evaluate(LINE, [0, 1], backup=1, weights=[1, 1, 2]))
    outlines = plan.reach(Canvas.of(plan.scene.coordinates))
    assert [outline[:, 0].max() for outline in outlines] == [9, 4 + 5]


def test_the_chart_of_backups_leaves_out_clients_that_need_none():
    plan = Plan(pcenter.evaluate(LINE, [0, 1], backup=[1, 0, 1], demand=[3, 50, 1]))
    chart = charts.histogram(plan, plan.last)
    assert chart.count('class="bar"') == 2
    assert all(phrase in chart for phrase in ("Mean 5.25", "Radius 9", "Distance to the backup"))


def test_frames():
    frame = pcenter.evaluate(LINE, [0, 1, 2], backup=[2, 0, 1]).to_frame()
    assert frame["backup_1"].tolist() == [1, None, 1]
    assert frame["backup_2_distance"].fillna(-1).tolist() == [9, -1, -1]
    frame = pcenter.evaluate(LINE, [0, 1], capacity=[5, 1, 0]).to_frame()
    assert frame[["center_load", "center_capacity"]].to_numpy().tolist() == [[2, 5], [2, 5], [1, 1]]


def test_an_unproven_tie_break_shows_its_bound():
    result = pcenter.solve(LINE, 1, tie_break="mean")
    result = dataclasses.replace(result, tie_break="heuristic", mean_lower_bound=2.99999)
    assert "not proven; none is below 2.999)" in dict(phrases.remarks(Plan(result), 3))["Tie-break"]
    table = phrases.sweep_table([result])
    assert table.rows[0][table.header.index("Mean at least")] == "2.999"


def test_an_assignment_cut_short_claims_nothing_about_other_sites():
    result = pcenter.evaluate(LINE, [0, 1], capacity=2)
    verdict = phrases.verdict(Plan(dataclasses.replace(result, status=pcenter.Status.TIME_LIMIT)))
    assert verdict.standing == "as given"
    assert verdict.sentences[-1].endswith("A better assignment to these centers may exist.")


def test_a_missed_quota_is_not_called_a_missing_route():
    result = pcenter.sweep(LINE, [1, 2], quotas=[([0], 1), ([2], 1)])[0]
    assert result.radius == math.inf
    out = summary.of_answer(Plan(result))
    assert out.startswith("Not every quota is met with 1 center, too few")
    assert "(too few)" in out
    assert "route" not in out


ODD = {
    "all exempt": lambda: pcenter.solve(LINE, 3, backup=1, exempt_centers=True),
    "no backup": lambda: pcenter.evaluate(LINE, [0], backup=2),
    "no backup nor route": lambda: pcenter.evaluate(ISLANDS, [0], backup=1),
    "no demand backed up": lambda: pcenter.solve(LINE, 2, backup=[1, 0, 0], demand=[0, 1, 1]),
    "many with backup": lambda: pcenter.evaluate(1 - np.eye(60), range(50), backup=2),
    "no room at a center": lambda: pcenter.evaluate(samples.table(), ["s", "t"], capacity=[0, 3]),
    "no assignment": lambda: pcenter.sweep(LINE, [1, 2], capacity=2)[0],
    "no assignment nor map": lambda: pcenter.sweep(LINE.to_matrix(), [1, 2], capacity=2)[0],
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ODD)
def test_odd_results_are_shown_without_complaint(tmp_path, name):
    plan = Plan(ODD[name]())
    figures.plot_plan(plan, Figure().add_subplot())
    writers.write_csv(tmp_path / "a.csv", plan)
    writers.write_json(tmp_path / "a.json", plan, "solve")
    page.write_report(tmp_path / "a.html", plan, name)
    body = (tmp_path / "a.html").read_text(encoding="utf-8").partition("<script")[0]
    for shown in (body, summary.of_answer(plan), (tmp_path / "a.csv").read_text()):
        assert "nan" not in shown
        assert "inf" not in shown


def test_results_stored_by_an_earlier_release_are_still_shown(tmp_path):
    for result, _ in unpickled("results").values():
        subject = result if isinstance(result, pcenter.Sweep) else Plan(result)
        assert "<table" in result._repr_html_()
        assert result.plot(Figure().add_subplot()).get_title("left")
        page.write_report(tmp_path / "a.html", subject, "stored")
        assert "Backs up" not in (tmp_path / "a.html").read_text(encoding="utf-8")
