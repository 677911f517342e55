"""What is typed names the labels that the file has."""

import numpy as np
import pytest

from pcenter import InputError
from pcenter._cli import values
from pcenter._instance.labels import Axis


def named(labels, *typed):
    return values.labels("--fixed", typed, Axis("site", len(labels), labels))


@pytest.mark.parametrize(
    ("labels", "typed", "expected"),
    [
        (["007", "7"], ["007"], ["007"]),
        (["007", "7"], ["7, 007"], ["7", "007"]),
        ([7, 8, -1], ["7,-1"], [7, -1]),
        ([1.5, "x"], ["1.5"], [1.5]),
        (["a, b", "c"], ["c,a, b"], ["c", "a, b"]),
        (["a, b", "c"], ["a, b", "c"], ["a, b", "c"]),
        (["a,b", "a", "b"], ['"a,b"'], ["a,b"]),
        (["a,b", "a", "b"], ['"a","b"'], ["a", "b"]),
        (["a,b", "a", "b"], ["a", "b"], ["a", "b"]),
        (['5" pipe', "c"], ['5" pipe,c'], ['5" pipe', "c"]),
        (["a", "b"], ["a,"], ["a"]),
        (["a", "b"], [""], []),
    ],
)
def test_labels(labels, typed, expected):
    assert named(labels, *typed) == expected


@pytest.mark.parametrize(
    ("labels", "typed", "message"),
    [
        (["007"], "7", "no site '7'; the closest is '007'"),
        ([7], "007", "no site '007'"),
        ([7], "8", "no site 8"),
        (["a, b", "cat"], "a, b,car", "no site 'car'; the closest is 'cat'"),
        (["a,b", "a", "b"], "a,b", "could mean"),
    ],
)
def test_labels_are_never_guessed(labels, typed, message):
    with pytest.raises(InputError, match=message):
        named(labels, typed)


def test_labels_through_a_command(run):
    centers = run("evaluate times.csv --json --centers", "Exeter, East,007").json["centers"]
    assert centers == ["007", "Exeter, East"]
    np.save("matrix.npy", [[1, 2, 3], [3, 2, 1]])
    assert run("evaluate matrix.npy --json --centers 2,0").json["centers"] == [0, 2]


def test_ranges_of_p():
    assert values.ps("8,1..3,2,10..30:10,5-6") == [1, 2, 3, 5, 6, 8, 10, 20, 30]


def test_a_large_integer_is_not_rounded():
    assert values.number(str(2**63 - 1)) == 2**63 - 1
