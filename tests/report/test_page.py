"""The report, in headless Chromium."""

import pytest

import pcenter
from pcenter._report.digest.plan import Plan
from tests.report import samples
from tests.report.browser import picture, pixel
from tests.report.samples import HOSTILE


def test_a_hostile_label_is_shown_as_text(visit):
    tab = visit(Plan(samples.plan(), unit="<b>"))
    assert tab.locator("tbody td").first.inner_text() == HOSTILE
    assert tab.locator(".source").inner_text() == HOSTILE
    assert tab.title().startswith(HOSTILE)
    tab.mouse.move(*pixel(tab, (3, 4)))
    assert tab.locator(".tip").inner_text() == f"b\n5 <b> from {HOSTILE}"
    assert tab.locator("img, b").count() == 0
    assert tab.evaluate("window.hacked") is None


def test_the_map_pans_zooms_and_resets(visit):
    tab = visit(Plan(samples.plan()))
    whole, (x, y) = picture(tab), pixel(tab, (20, 0))
    apart = x - pixel(tab, (0, 0))[0]
    tab.mouse.move(x, y)
    tab.mouse.down()
    tab.mouse.move(x + 50, y - 100)
    tab.mouse.up()
    assert pixel(tab, (20, 0)) == pytest.approx((x + 50, y - 100), abs=1)
    assert picture(tab) != whole

    tab.mouse.wheel(0, -400)
    picture(tab)
    assert pixel(tab, (20, 0)) == pytest.approx((x + 50, y - 100), abs=4)
    assert pixel(tab, (20, 0))[0] - pixel(tab, (0, 0))[0] > 1.5 * apart

    tab.get_by_role("button", name="Reset").click()
    assert picture(tab) == whole
    tab.locator("tbody tr").first.click()
    assert pixel(tab, (20, 0))[0] - pixel(tab, (0, 0))[0] > 5 * apart


def test_a_sweep_shows_the_plan_that_is_chosen(visit):
    tab = visit(pcenter.sweep(samples.towns(), [1, 2, 3]))
    assert "with 3 centers" in tab.locator("h2:visible").inner_text()
    before = picture(tab)
    tab.locator("circle[data-choose]").first.click()
    assert "with 1 center" in tab.locator("h2:visible").inner_text()
    assert tab.locator(".map > canvas").is_visible()
    assert picture(tab) != before
    assert tab.locator("img").count() == 0


def test_without_coordinates_there_is_no_map(visit):
    tab = visit(Plan(pcenter.solve(samples.table(), 2)))
    assert tab.locator("canvas").count() == 0
    assert "proven optimal" in tab.locator("h1").inner_text().lower()
    assert tab.locator(".bar:visible").count() == 3


def test_a_single_point(visit):
    tab = visit(Plan(pcenter.solve(pcenter.Instance.from_latlon([50], [-3]), 1)))
    tab.mouse.move(*pixel(tab, (-3, 50)))
    assert tab.locator(".tip").inner_text() == "0\nCenter of 1 client"


def test_backups_and_quotas_are_shown_as_text(visit):
    result = pcenter.evaluate(samples.towns(), [HOSTILE, "d"], backup=1, quotas=[([HOSTILE], 1)])
    tab = visit(Plan(result, unit="km", quota_names=[HOSTILE]))
    tab.mouse.move(*pixel(tab, (20, 1)))
    assert tab.locator(".tip").inner_text() == f"e\n1 km from d\nBackup: 20.02 km from {HOSTILE}"
    cells = tab.locator("section:has(h3:text-is('Quotas')) td").all_inner_texts()
    assert cells == [HOSTILE, "1", "1", "1", HOSTILE]
    assert tab.locator("img").count() == 0


def test_a_center_shows_its_load(visit):
    tab = visit(Plan(pcenter.evaluate(samples.towns(), ["b", "d"], capacity=4)))
    tab.mouse.move(*pixel(tab, (20, 0)))
    assert tab.locator(".tip").inner_text() == "d\nCenter of 3 clients\nLoad 3 of 4"
    assert "nearest center" not in tab.locator("main").inner_text()
