"""Solving leaves nothing behind."""

import gc
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import pcenter
from tests.plane import scattered


def resident_megabytes():
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 2**20


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_thousand_solves_do_not_grow_memory():
    """Keeping each solve's matrix would add 80 MB, and each question a few."""

    def solve(seeds):
        for seed in seeds:
            instance = scattered(100, seed)
            options = {"prover": "highs"} if seed % 50 == 0 else {"certificate": True}
            pcenter.solve(instance if seed % 2 else np.array(instance.to_matrix()), 6, **options)

    solve(range(200))
    before, threads = resident_megabytes(), threading.active_count()
    solve(range(1000))
    assert resident_megabytes() - before < 4
    assert threading.active_count() <= threads
