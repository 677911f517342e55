"""What several benchmarks need."""

import json
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import pcenter
from tests.data import expected, shared

ROOT = Path(__file__).parents[1]


def timed(function, *arguments, **options):
    """The function's value, and the seconds that it took."""
    start = time.perf_counter()
    value = function(*arguments, **options)
    return value, time.perf_counter() - start


def once(benchmark, function, *arguments, **options):
    """Like `timed`, for a long call that pytest-benchmark should record too."""
    return benchmark.pedantic(timed, (function, *arguments), options, rounds=1)


def tsplib(name):
    return pcenter.read(shared(f"data/tsplib/{name}.tsp"), metric="euclidean")


def published(name, p):
    """The best published radius, or None."""
    rows = [row for row in expected("tsplib") if (row["instance"], row["p"]) == (name, str(p))]
    return float(rows[0]["radius"]) if rows else None


def in_fresh_process(setup, call):
    """The status, seconds and peak memory of `result = call`, after `setup`. Linux only."""
    script = f"""
import json, time, numpy as np, pcenter
from tests.plane import clustered
def megabytes(field):
    lines = open("/proc/self/status").read().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024
{textwrap.dedent(setup)}
before, start = megabytes("VmRSS"), time.perf_counter()
result = {call}
seconds, peak = time.perf_counter() - start, megabytes("VmHWM")
print(json.dumps(dict(status=result.status, seconds=seconds, peak=peak, extra=peak - before)))
"""
    return json.loads(subprocess.check_output([sys.executable, "-c", script], cwd=ROOT))
