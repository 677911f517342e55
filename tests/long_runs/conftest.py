import pytest

from pcenter._parameters import PARAMETERS, SAVING, SHARING


@pytest.fixture
def eager(monkeypatch):
    """Shares, saves and reports after milliseconds of work instead of seconds."""
    for parameters, name, value in (
        (PARAMETERS, "longest_slice", 4_000_000),
        (PARAMETERS, "large_tree", 0),
        (SHARING, "shortest_task", 500_000),
        (SHARING, "longest_task", 3_000_000),
        (SAVING, "least_seconds", 0),
        (SAVING, "most_seconds", 0),
        (SAVING, "share", 1e9),
    ):
        monkeypatch.setattr(parameters, name, value)
