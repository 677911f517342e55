"""Which picture a plot is, and that its panels keep apart."""

import itertools

import pytest
from matplotlib.figure import Figure

import pcenter
from pcenter._report.digest.plan import Context
from pcenter._report.plots import figures
from pcenter._report.words.choices import Choices


@pytest.mark.parametrize(("placed", "is_map"), [("sites", False), ("clients", True)])
def test_a_plot_is_a_map_only_if_it_has_clients(placed, is_map):
    labels = {"clients": ["a", "b"], "sites": ["A", "B"]}
    instance = pcenter.Instance.from_matrix([[1, 2], [3, 1]], **labels)
    instance = instance.with_positions(**{placed: {"id": labels[placed], "x": [0, 9], "y": [0, 5]}})
    ax = pcenter.solve(instance, 1).plot(ax=Figure().add_subplot())
    assert ("Distance" not in ax.get_xlabel()) == is_map


def test_the_long_titles_of_alternatives_do_not_overlap():
    square = pcenter.Instance.from_points([[0, 0], [0, 900], [900, 0], [900, 900]])
    choices = Choices(pcenter.alternatives(square, 1), Context("minutes", ["a doubt"]))
    figure = Figure(layout="constrained")
    figures._plot_choices(choices, figure, ())
    figure.draw_without_rendering()
    boxes = [ax._left_title.get_window_extent() for ax in figure.axes]
    assert len(boxes) == 4
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
