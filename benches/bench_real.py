"""Embeddings, a census and streets. All of it takes about a quarter of an hour."""

from statistics import geometric_mean

import numpy as np
import pytest

import pcenter
from benches import real
from benches.bench_workloads import described, run
from benches.tools import in_fresh_process, timed

# The radius and the gap to reach in 20 s. Where a comment gives the aim, that is missed.
LEVELS = {
    "glosses-100": (None, 0.03),  # 0.025
    "glosses-1000": (1.096, 0.01),
    "glosses-2000": (1.0475, 0.003),
    "glosses-fixed": (1.075, 0.002),
    "fashion-100": (None, 0.016),  # 0.01
    "fashion-1000": (4.85, 0.05),
    "fashion-6000": (None, 0.05),
    "usa-100": (None, 0.072),  # 0.05
    "usa-1000": (55.5, 0.09),
    "usa-10000": (13.2, 0.05),  # 13.1, 0.045
    "usa-outliers": (82, 0.1),
    "ohio-100": (None, 0.027),  # 0.022
    "ohio-backup": (None, 0.029),
    "ohio-capacity": (None, 0.1),
    "seattle-300": (None, 0.015),
    "seattle-backup": (None, 0),
    "moscow-20": (None, 0),
    "moscow-100": (None, 0.015),
    "rome-outliers": (5900, 0.1),
    "rome-500-sites": (6100, 0.02),
}
POINTS = [name for name in real.CASES if name.startswith(("glosses", "fashion", "usa-1", "ohio-1"))]


@pytest.mark.parametrize("name", LEVELS)
def test_reaches_its_level_in_twenty_seconds_and_a_gigabyte(report, name):
    (radius, gap), figures = LEVELS[name], run(name, 0, 20)
    report(f"{name}: {described(figures)}, first bound {figures.bounded:.1f} s")
    assert figures.gap <= gap
    assert radius is None or figures.radius <= radius
    assert figures.seconds <= (22.5 if gap else 5)
    assert figures.megabytes < 1000


def test_the_glosses_are_near_their_best_within_six_seconds(report):
    history = run("glosses-1000", 0, 20).history
    seconds = min(seconds for seconds, radius, _ in history if radius <= 1.1)
    report(f"glosses-1000: a radius of 1.10 after {seconds:.1f} s")
    assert seconds <= 6


@pytest.mark.parametrize("name", POINTS)
def test_three_seconds_never_lose_to_farthest_first_in_numpy(report, name):
    instance, p, options = real.CASES[name]()
    ours = pcenter.solve(instance, p, time_limit=3, **options).radius
    theirs, seconds = timed(real.simple_radius, name)
    report(f"{name}: {ours:.5g} in 3 s, NumPy {theirs:.5g} in {seconds:.1f} s")
    assert ours <= 1.005 * theirs


# How to cut the data, the clients to a center, the gap, and the largest ratio of the times.
SCALING = {
    "census": ("real.on_globe(real.block_groups('usa').iloc[::{}])", 24, 0.08, 15),
    "fashion": ("pcenter.Instance.from_points(real.vectors('fashion')[::{}])", 60, 0.05, 15),
}


@pytest.mark.parametrize("name", SCALING)
def test_ten_times_the_clients(report, name):
    cut, per_center, gap, most = SCALING[name]
    small, large = (
        in_fresh_process(
            f"from benches import real; instance = {cut.format(step)}",
            f"pcenter.solve(instance, instance.shape[0] // {per_center}, gap={gap})",
        )
        for step in (10, 1)
    )
    time, memory = (large[key] / small[key] for key in ("seconds", "peak"))
    report(f"{name}: {large['seconds']:.1f} s, {time:.1f}× the time, {memory:.1f}× the memory")
    assert time <= most
    assert memory <= 15


GAPS = {
    "glosses-100": 0.035,
    "glosses-1000": 0.01,
    "fashion-1000": 0.03,
    "usa-1000": 0.1,
    "usa-10000": 0.08,
    "usa-outliers": 0.06,
    "seattle-300": 0.03,
    "moscow-100": 0.02,
    "rome-outliers": 0.05,
}


def test_a_second_thread_reaches_a_gap_sooner(report):
    ratios = []
    for name, gap in GAPS.items():
        instance, p, options = real.CASES[name]()
        one, two = (
            timed(pcenter.solve, instance, p, gap=gap, threads=threads, **options)[1]
            for threads in (1, 2)
        )
        ratios.append(one / two)
        report(f"{name}, to {gap:.1%}: one thread {one:.1f} s, two {two:.1f} s, {one / two:.2f}×")
    report(f"the geometric mean is {geometric_mean(ratios):.2f}×")
    # The aim is 1.4.
    assert geometric_mean(ratios) >= 1.25
    assert min(ratios) >= 1


@pytest.mark.parametrize("name", [name for name in real.CASES if "capacity" not in name])
def test_five_seconds_certify_their_bound(report, name):
    instance, p, options = real.CASES[name]()
    result = pcenter.solve(instance, p, time_limit=5, certificate=True, **options)
    proven, seconds = timed(pcenter.verify, instance, result.certificate)
    report(f"{name}: a gap of {result.gap:.1%}, verified in {seconds:.1f} s")
    assert (proven.radius, proven.lower_bound) == (result.radius, result.lower_bound)
    assert proven.lower_bound > 0


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
def test_kcenter_takes_one_copy_of_a_memmap_and_a_quarter_more(report, tmp_path, metric):
    """Each of its 300,000 rows mixes two glosses. The pages of the file itself do not count."""
    glosses, rng = real.vectors("glosses"), np.random.default_rng(0)
    rows = [(glosses + 0.7 * rng.permutation(glosses)).astype(np.float16) for _ in range(15)]
    np.save(path := tmp_path / "X.npy", np.concatenate(rows))
    setup = f"""
        from types import SimpleNamespace
        from pcenter.cluster import KCenter
        X = np.load({str(path)!r}, mmap_mode="r")
        X.view(np.uint16).max()
    """
    fit = f"KCenter(100, metric={metric!r}, time_limit=2).fit(X)"
    figures, copy = in_fresh_process(setup, f"SimpleNamespace(status={fit}.status_)"), 439.5
    report(f"KCenter, {metric}: {figures['seconds']:.1f} s, {figures['extra'] / copy:.2f} copies")
    assert figures["extra"] <= 1.25 * copy
    assert figures["seconds"] <= 3.2
