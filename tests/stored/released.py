"""The data and the questions behind the files in `released/`, of which some are kept here too."""

import functools
import json
import shutil

import numpy as np

import pcenter
from pcenter import Instance


@functools.cache
def drawn():
    """What was drawn at random, by the name of its file. Changing it would orphan that."""

    def after(draws):
        return np.random.Generator(np.random.PCG64(1221).advance(draws))

    clouds, later = after(1050), after(34_955)
    dimensions, float32 = clouds.normal(size=(400, 67)), clouds.normal(size=(300, 19)) + 1000
    square = Instance.from_points(later.random((150, 2)))
    return {
        "weighted": Instance.from_points(after(300).random((300, 2)), metric="manhattan"),
        "dimensions": Instance.from_points(dimensions),
        "float32": Instance.from_points(float32.astype(np.float32)),
        **dict.fromkeys(["backup", "capacity", "outliers"], square),
        "demand": later.integers(1, 9, 150),
    }


def question(name):
    return {
        "backup": {"p": 8, "backup": 1, "exempt_centers": True, "quotas": [([0, 1, 2, 3], 2)]},
        "capacity": {"p": 6, "capacity": 28},
        "outliers": {"p": 6, "outliers": 40, "demand": drawn()["demand"]},
    }[name]


def header(checkpoint):
    with checkpoint.open("rb") as file:
        assert file.readline() == b"pcenter-checkpoint 1\n"
        return json.loads(file.readline())


def copied(checkpoint, folder):
    """A run writes to its checkpoint, so it gets a copy."""
    return shutil.copyfile(checkpoint, folder / checkpoint.name)


def assert_resumes_as_finished(checkpoint, folder):
    """With no time to search, the proof can only have come from the file."""
    name, saved = checkpoint.stem, header(checkpoint)
    path = copied(checkpoint, folder)
    result = pcenter.solve(drawn()[name], checkpoint=path, time_limit=0, **question(name))
    assert (result.status, result.radius) == ("optimal", saved["lower_bound"])
    assert sorted(result.centers) == sorted(saved["centers"])
