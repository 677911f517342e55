"""Import time, and the gain from a second thread."""

import compileall
import subprocess
import sys

import pytest

import pcenter
from benches.tools import timed, tsplib


def test_import(report):
    def seconds(modules):
        script = f"from time import time; start = time(); import {modules}; print(time() - start)"
        return min(
            float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(15)
        )

    # As pip does. An editable install may lack bytecode.
    compileall.compile_dir(pcenter.__path__[0], quiet=1)
    ours, theirs = seconds("pcenter"), seconds("numpy, highspy")
    report(f"import: {ours:.3f} s, numpy and highspy {theirs:.3f} s, {ours / theirs:.2f}×")


@pytest.mark.parametrize(("name", "p"), [("u1817", 20), ("u1817", 30), ("u1817", 70)])
def test_two_threads(report, name, p):
    (first, one), (second, two) = (timed(pcenter.solve, tsplib(name), p, threads=n) for n in (1, 2))
    assert first.radius == second.radius
    report(f"{name}, {p=}: one thread {one:.1f} s, two {two:.1f} s, {one / two:.2f}×")
