import pytest

from pcenter._cli import main
from pcenter._report.html.page import write_report
from tests.report.browser import chromium, picture
from tests.report.samples import HOSTILE


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def visit(browser, tmp_path, monkeypatch):
    """Opens the report of a subject, or of a command's words, offline.

    The test fails if the page complains or fetches anything.
    """
    context = browser.new_context(offline=True, viewport={"width": 1000, "height": 1400})
    tab, complaints, requests = context.new_page(), [], []
    tab.on("console", lambda message: complaints.append(message.text))
    tab.on("pageerror", lambda error: complaints.append(str(error)))
    tab.on("request", lambda request: requests.append(request.url))
    path = tmp_path / "report.html"
    monkeypatch.chdir(tmp_path)

    def visit(subject, *more):
        if isinstance(subject, str):
            assert main([*subject.split(), *map(str, more), "--report", str(path)]) == 0
        else:
            write_report(path, subject, HOSTILE, [HOSTILE])
        tab.goto(path.as_uri())
        picture(tab)
        return tab

    yield visit
    context.close()
    assert complaints == []
    assert requests == [path.as_uri()]
