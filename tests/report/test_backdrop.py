"""Streets and layers are cut down to size, and stay true where the map shows them."""

import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure

import pcenter
from pcenter._instance.source import Coordinates, Streets
from pcenter._report.digest.backdrop import backdrop
from pcenter._report.digest.geometry import Canvas
from pcenter._report.digest.plan import Plan
from pcenter._report.html import page
from pcenter._report.plots import figures

CORNERS = np.array([[0.0, 0.0], [10.0, 10.0]])
CANVAS = Canvas.of(Coordinates(CORNERS, CORNERS, False))


def pieces(paths):
    return np.split(paths.points, paths.offsets[1:-1])


def test_trimming_changes_nothing_on_the_map():
    rng = np.random.default_rng(0)
    coasts = [
        shapely.Point(rng.uniform(-150, 150, 2)).buffer(rng.uniform(60, 200), quad_segs=500)
        for _ in range(40)
    ]
    (paths,) = backdrop(CANVAS, None, [coasts])
    assert len(paths.points) < shapely.count_coordinates(coasts) / 10
    x, y = rng.uniform(*paths.window, (2000, 2)).T
    drawn = sum(shapely.contains_xy(shapely.Polygon(ring), x, y) for ring in pieces(paths))
    assert drawn.tolist() == sum(shapely.contains_xy(coast, x, y) for coast in coasts).tolist()


def test_a_detailed_layer_keeps_its_shape_in_a_small_report(tmp_path):
    circle = shapely.Point(5, 5).buffer(4, quad_segs=250_000)
    (paths,) = backdrop(CANVAS, None, [[circle]])
    assert np.hypot(*(paths.points - 5).T) == pytest.approx(4, abs=0.001)
    assert shapely.Polygon(paths.points).area == pytest.approx(circle.area, rel=1e-4)
    plan = Plan(pcenter.solve(pcenter.Instance.from_points(CORNERS), 1))
    page.write_report(tmp_path / "a.html", plan, "", layers=[[circle]])
    assert (tmp_path / "a.html").stat().st_size < 2_500_000


def test_streets_follow_the_map_across_the_date_line():
    places = np.array([[179.0, -17.0], [179.5, -17.0], [-179.5, -16.0]])
    streets = Streets(np.array([[-179.75, -16.0], [-179.5, -16.0]]), np.array([0, 2]))
    (paths,) = backdrop(Canvas.of(Coordinates(places, places, True)), streets)
    assert paths.points[:, 0].tolist() == [180.25, 180.5]


def test_a_plot_draws_every_kind_of_shape_without_widening_its_view():
    shapes = [shapely.box(-900, -900, 900, 900), shapely.MultiPoint([(1, 2), (3, 4)])]
    layer = [shapely.GeometryCollection(shapes), shapely.LineString([(0, 5), (800, 5)])]
    plan = Plan(pcenter.solve(pcenter.Instance.from_points(CORNERS), 2))
    ax = figures.plot_plan(plan, Figure().add_subplot(), [layer])
    ax.figure.draw_without_rendering()
    assert {artist.get_gid() for artist in ax.get_children()} == {None, "area", "line", "dot"}
    assert np.abs([ax.get_xlim(), ax.get_ylim()]).max() < 20
