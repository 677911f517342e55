"""What a notebook displays, in headless Chromium."""

import re

import pytest

import pcenter
from pcenter._cli.summary import of_answer
from pcenter._report.digest.plan import Plan
from pcenter._report.words.choices import Choices
from tests.report import samples
from tests.report.samples import HOSTILE

ANSWERS = {
    "solve": (lambda: pcenter.solve(samples.towns(), 3, fixed=[HOSTILE]), Plan),
    "evaluate": (samples.plan, Plan),
    "min_centers": (lambda: pcenter.min_centers(samples.towns(), 6, fixed=[HOSTILE]), Plan),
    "sweep": (lambda: pcenter.sweep(samples.towns(), [1, 3], fixed=[HOSTILE]), list),
    "alternatives": (lambda: pcenter.alternatives(samples.towns(), 3, fixed=[HOSTILE]), Choices),
}


@pytest.mark.parametrize("name", ANSWERS)
def test_a_notebook_shows_the_terminals_summary_as_text(browser, name):
    ask, subject = ANSWERS[name]
    answer = ask()
    with browser.new_context(offline=True) as context:
        tab = context.new_page()
        tab.set_content(answer._repr_html_())
        shown = tab.inner_text(".mathjax_ignore.tex2jax_ignore")
        assert HOSTILE in shown
        assert shown.split() == of_answer(subject(answer)).split()
        assert tab.locator("img, script, style").count() == 0


def test_many_centers_are_cut_short():
    instance = pcenter.Instance.from_points([(n, 0) for n in range(500)])
    html = pcenter.evaluate(instance, range(400))._repr_html_()
    assert "and 370 more" in html
    assert len(re.findall("<tr", html)) < 40


def test_an_empty_slice_of_a_sweep():
    assert "empty" in pcenter.sweep(samples.towns(), [1])[:0]._repr_html_()
