"""Import time, and the gain from a second thread."""

import compileall
import subprocess
import sys

import pytest

import pcenter
from benches.tools import timed, tsplib
from tests.plane import clustered


def test_import_adds_little(report):
    def seconds(modules):
        script = f"from time import time; start = time(); import {modules}; print(time() - start)"
        return min(
            float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(15)
        )

    # As pip does. An editable install may lack bytecode.
    compileall.compile_dir(pcenter.__path__[0], quiet=1)
    ours, theirs = seconds("pcenter"), seconds("numpy, highspy")
    report(f"import: {ours:.3f} s, numpy and highspy {theirs:.3f} s, {ours / theirs:.2f}×")
    assert ours <= 1.5 * theirs


def gain_of_a_second_thread(report, name, instance, p):
    """Means over three seeds, since a second thread also changes the path of the search."""

    def solve(threads):
        return [pcenter.solve(instance, p, threads=threads, seed=seed).radius for seed in range(3)]

    (first, one), (second, two) = timed(solve, 1), timed(solve, 2)
    assert len({*first, *second}) == 1
    report(f"{name}, {p=}: one thread {one / 3:.1f} s, two {two / 3:.1f} s, {one / two:.2f}×")
    return one / two


@pytest.mark.parametrize("p", [20, 40, 70, 140, 150])
def test_two_threads_are_faster(report, p):
    assert gain_of_a_second_thread(report, "u1817", tsplib("u1817"), p) > 1


def test_two_threads_take_about_as_long_on_a_million_points(report):
    """The aim is to be faster. Its trees are hardly more than their roots."""
    instance = pcenter.Instance.from_points(clustered(1_000_000))
    assert gain_of_a_second_thread(report, "a million points", instance, 10) > 0.85
