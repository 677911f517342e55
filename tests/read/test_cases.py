"""Small files, each of a kind that was once misread or refused, with their right radii."""

import csv

import pytest

import pcenter
from tests.data import shared
from tests.read.helpers import attempt, follow


def radius(instance):
    try:
        return pcenter.solve(instance, 2).radius
    except pcenter.InfeasibleError:
        return float("inf")


def test_each_case_is_read_rightly_or_its_first_advice_leads_there():
    with shared("cases/expected.csv").open(newline="", encoding="utf-8") as file:
        cases = list(csv.DictReader(file))
    assert cases
    for case in cases:
        path = shared(f"cases/{case['file']}")
        instance, messages = attempt(path)
        advised = follow(path, messages)
        if not case["radius"]:
            assert messages, case
            continue
        right = pytest.approx(float(case["radius"]), abs=0.005)
        if case["how"] == "reads" or not messages:
            assert instance is not None, (case, messages)
            assert radius(instance) == right, case
        if case["how"] == "asks" and messages:
            assert advised, (case, messages)
            assert radius(advised[0]) == right, (case, messages)


def test_no_example_or_real_file_draws_a_doubt_about_its_layout(request):
    paths = [*request.config.rootpath.glob("examples/*.csv"), *shared("data/real").iterdir()]
    for path in paths:
        if "demand" not in path.name:
            instance, messages = attempt(path)
            assert instance is not None, path
            assert [message for message in messages if "9999 appears" not in message] == []
