"""The numbers and words that every kind of output shares."""

import math

import numpy as np
import pytest

import pcenter
from pcenter._report import text
from pcenter._report.digest.geometry import Canvas
from pcenter._report.digest.plan import Plan
from tests.report import samples


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (0, "0"),
        (54.0, "54"),
        (100.0, "100"),
        (7403.0638, "7403.06"),
        (5.62189, "5.622"),
        (0.000123456, "0.0001235"),
        (1e300, "1e+300"),
        (math.inf, "no route"),
    ],
)
def test_numbers(value, shown):
    assert text.number(value) == shown


def test_a_shown_bound_is_true_and_differs_from_the_radius():
    rng = np.random.default_rng(0)
    for bound, gap in 10 ** rng.uniform((-9, -12), (18, 0), (2000, 2)):
        bound, radius = float(bound), float(bound * (1 + gap))
        shown = text.bound(bound, radius)
        assert 0.998 * bound <= float(shown) <= bound
        assert shown != text.number(radius)


def test_control_characters_are_spelled_out():
    assert text.printable("a\x1b[2J\n\u202eé\xa0") == "a\\x1b[2J\\n\\u202eé\xa0"


def test_loads_weigh_demand_and_leave_out_outliers():
    plan = Plan(samples.plan())
    assert plan.loads.clients.tolist() == [3, 2]
    assert plan.loads.demand.tolist() == [20, 10]
    assert plan.loads.mean.tolist() == pytest.approx([1.3, 0.5])
    assert plan.loads.farthest.tolist() == [5, 1]
    assert plan.percentile(0.9) == 2


def test_the_percentile_is_that_of_the_people_counted_one_by_one():
    rng = np.random.default_rng(0)
    for size in range(1, 40):
        distances, demand = rng.random(size), rng.integers(1, 4, size)
        plan = Plan(pcenter.evaluate(distances[:, None], [0], demand=demand))
        people = np.sort(np.repeat(distances, demand))
        assert plan.percentile(0.9) == people[-(-9 * len(people) // 10) - 1]


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "chebyshev"])
def test_the_reach_lies_at_the_radius(metric):
    plan = Plan(pcenter.evaluate(pcenter.Instance.from_points(samples.POINTS, metric=metric), [1]))
    (outline,) = plan.reach(Canvas.of(plan.scene.coordinates))
    to_outline = pcenter.Instance.from_points(outline, [samples.POINTS[1]], metric=metric)
    assert to_outline.to_matrix() == pytest.approx(plan.radius)


@pytest.mark.parametrize("lat", [[50, 55], [80, 60], [-80, -60]])
def test_the_reach_on_the_globe_lies_at_the_radius(lat):
    plan = Plan(pcenter.evaluate(pcenter.Instance.from_latlon(lat, [179, -178]), [0]))
    canvas = Canvas.of(plan.scene.coordinates)
    assert np.ptp(canvas.clients[:, 0]) == 3
    ((x, y),) = (outline.T for outline in plan.reach(canvas))
    around = pcenter.Instance.from_latlon(
        y, (x + 180) % 360 - 180, site_lat=lat[:1], site_lon=[179]
    )
    assert around.to_matrix() == pytest.approx(plan.radius)
    assert plan.unit == "km"


def test_no_reach_is_drawn_for_distances_that_are_not_the_maps():
    result = samples.plan()
    plan = Plan(result)
    plan.distances = result.distances * 1.3
    assert plan.reach(Canvas.of(plan.scene.coordinates)) == []
