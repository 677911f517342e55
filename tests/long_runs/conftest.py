import pytest

from pcenter._engine.trees import TreeTuning
from pcenter._runtime.dispatch import SharingTuning
from pcenter._runtime.run import RunTuning
from pcenter._search.checkpoint.checkpoint import SavingTuning


@pytest.fixture
def eager(monkeypatch):
    """Shares, saves and reports after milliseconds of work instead of seconds."""
    for parameters, name, value in (
        (RunTuning, "longest_slice", 4_000_000),
        (TreeTuning, "large_tree", 0),
        (SharingTuning, "shortest_task", 500_000),
        (SharingTuning, "longest_task", 3_000_000),
        (SavingTuning, "least_seconds", 0),
        (SavingTuning, "most_seconds", 0),
        (SavingTuning, "share", 1e9),
    ):
        monkeypatch.setattr(parameters, name, value)
