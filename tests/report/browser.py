"""Headless Chromium, for the tests and the benchmark of the report."""

import contextlib
import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@contextlib.contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        reason = f"none of {', '.join(BROWSERS)} is installed"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


def picture(tab):
    tab.evaluate("new Promise(requestAnimationFrame)")
    return tab.evaluate("document.querySelector('.map > canvas')?.toDataURL()")


def pixel(tab, point):
    """Where a point of the map is in the window."""
    box = tab.locator(".map > canvas").bounding_box()
    x, y = tab.evaluate("(point) => map.projection().map((to, i) => to(point[i]))", list(point))
    return box["x"] + x, box["y"] + y


def tip(tab, point):
    """What the map says when the mouse is at a point."""
    tab.locator(".map > canvas").scroll_into_view_if_needed()
    picture(tab)
    tab.mouse.move(*pixel(tab, point))
    return tab.locator(".tip").inner_text()


def colour(tab, point):
    """The colour of the map at a point, as #rrggbb, or None where nothing is drawn."""
    picture(tab)
    *rgb, alpha = tab.evaluate(
        """(point) => {
            const [x, y] = map.projection().map((to, i) => Math.floor(to(point[i])));
            const copy = new OffscreenCanvas(1, 1).getContext("2d");
            copy.drawImage(map.canvas, -x, -y);
            return [...copy.getImageData(0, 0, 1, 1).data];
        }""",
        list(point),
    )
    return f"#{bytes(rgb).hex()}" if alpha else None
