"""Public instances and their right answers, found through PCENTER_DATA."""

import csv
import os
from pathlib import Path

import pytest

import pcenter


def shared(relative):
    """The path of a file below PCENTER_DATA. Without it the test skips, except under CI."""
    root = os.environ.get("PCENTER_DATA")
    if root and (Path(root) / relative).exists():
        return Path(root) / relative
    reason = f"{relative} not found: set PCENTER_DATA (see docs/data.md)"
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def expected(name):
    """The rows of expected/<name>.csv."""
    with shared(f"expected/{name}.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def large_instance(data):
    """The instance in a row of expected/large.csv."""
    options = {"tsplib": {"metric": "euclidean"}, "roads": {"directed": True}}
    return pcenter.read(shared(f"data/{data}"), **options.get(data.partition("/")[0], {}))
