"""Each plot draws the result's own numbers, whatever the labels and however odd the data."""

import dataclasses

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest

import pcenter
from pcenter._report.digest.plan import Plan
from pcenter._report.html import page
from pcenter._report.plots import figures
from pcenter._report.plots.figures import plot_sweep
from tests.report import samples


@pytest.fixture(autouse=True)
def _without_a_display():
    matplotlib.use("agg")
    yield
    plt.close("all")


def marked(ax, name):
    (points,) = (item for item in ax.collections if item.get_label() == name)
    return points.get_offsets().tolist()


def test_a_map():
    ax = samples.plan().plot()
    ax.figure.canvas.draw()
    assert ax.get_title("left") == "Radius 5 with 2 centers, as given"
    assert marked(ax, "Sets the radius") == [[3, 4]]
    assert marked(ax, "Outlier") == [[50, 50]]
    assert {"Fixed center", "Within the radius"} < set(ax.get_legend_handles_labels()[1])


def test_distances_by_center_on_given_axes():
    _, given = plt.subplots()
    ax = pcenter.solve(samples.table([r"$\nonsense$", "t"]), 2).plot(given)
    ax.figure.canvas.draw()
    assert ax is given
    x, y = ax.collections[0].get_offsets().T
    assert (x.tolist(), y.round().tolist()) == ([1, 2.5, 3], [0, 0, 1])
    assert ax.get_yticklabels()[1].get_text() == "t\n1 client"


def test_a_sweep_tells_proven_from_unproven():
    two, one = pcenter.sweep(samples.table(), [2, 1])
    ax = plot_sweep([two, dataclasses.replace(one, lower_bound=4.0)])
    assert ax.lines[0].get_xydata().tolist() == [[1, 9], [2, 3]]
    assert marked(ax, "Proven optimal") == [[2, 3]]
    assert marked(ax, "Best found") == [[1, 9]]


def test_a_crowded_map_stays_small_as_svg(tmp_path):
    points = np.random.default_rng(0).random((100_000, 2))
    plan = Plan(pcenter.evaluate(pcenter.Instance.from_points(points), range(30)))
    figures.save_picture(tmp_path / "a.svg", plan)
    assert (tmp_path / "a.svg").stat().st_size < 3_000_000


ODD = {
    "one point": lambda: pcenter.solve(pcenter.Instance.from_points([(1, 1)]), 1),
    "a line": lambda: pcenter.solve(pcenter.Instance.from_points([(0, 0), (0, 5)]), 1),
    "radius zero": lambda: pcenter.solve(np.zeros((2, 2)), 2),
    "nobody reached": lambda: pcenter.evaluate([[np.inf, 1]], [0]),
    "many centers": lambda: pcenter.evaluate(1 - np.eye(60), range(50)),
    "weights": lambda: pcenter.solve(samples.towns(), 2, weights=[1, 2, 3, 4, 5, 0]),
    "an outlier without a route": lambda: pcenter.evaluate(samples.table(), ["s"], outliers=1),
    "tiny": lambda: pcenter.solve([[1e-200], [3e-200]], 1),
    "huge": lambda: pcenter.solve([[1e200], [3e200]], 1),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ODD)
def test_odd_results_are_drawn_without_complaint(tmp_path, name):
    plan = Plan(ODD[name]())
    figures.save_picture(tmp_path / "a.png", plan)
    page.write_report(tmp_path / "a.html", plan, name)
    body = (tmp_path / "a.html").read_text(encoding="utf-8").partition("<script")[0]
    assert "nan" not in body
    assert "inf" not in body
