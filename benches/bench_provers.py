"""The native prover against HiGHS, on the last question of finished runs. One thread each."""

import math
from statistics import geometric_mean

import numpy as np

import pcenter
from benches.tools import timed, tsplib
from pcenter import _engine, _native
from pcenter._model.problem import Problem
from pcenter._runtime.highs import Verdict
from pcenter._runtime.run import Run
from pcenter._variants.cover import Cover
from pcenter._variants.cover import highs as highs_prover

# Not u1817 with p = 80: neither prover is given the many minutes that its question takes.
CASES = {
    "u1060": (20, 30, 40, 50, 70),
    "rl1323": (20, 30, 40, 50, 60),
    "u1817": (10, 110, 120, 150),
}
HIGHS_SECONDS = 30
"""A question that takes HiGHS longer counts as this long, which understates the ratio."""


def last_question(name, p):
    """A function that builds the question anew, from the witnesses and radius that a run left."""
    run = Run(None, 2)
    problem = Problem(tsplib(name), p, run.control)
    _engine.minimise_radius(Cover(problem, run), run)
    master = _native.Master(problem.native, p, run.centers, run.witnesses, 0, run.control)
    return lambda: master.ask(math.nextafter(run.value, 0), False)


def with_a_budget_row(question, p, control):
    """As `prover="highs"` does it."""
    assert highs_prover.decide(question, p, control)[0] is None


def minimising(question, p, control):
    """Without the row, but with a cutoff, which is sometimes faster."""
    highs = highs_prover.load(question, integer=True)
    highs.set_option("objective_bound", p + 0.5)
    answer = highs.solve(control)
    if answer.verdict is Verdict.UNFINISHED:
        raise _native.Stopped
    assert answer.values is None or np.sum(answer.values > 0.5) > p


def best_of_highs(question, p):
    best = HIGHS_SECONDS
    for setting in (with_a_budget_row, minimising):
        try:
            best = min(best, timed(setting, question, p, _native.Control(best, 1))[1])
        except _native.Stopped:
            continue
    return best


def test_the_native_prover_is_ten_times_as_fast_as_highs(report):
    ratios = []
    for name, ps in CASES.items():
        for p in ps:
            ask = last_question(name, p)
            question = ask()
            _, ours = timed(question.prove, 2**60, _native.Control(None, 1))
            assert question.refuted
            theirs = best_of_highs(ask(), p)
            ratios.append(theirs / ours)
            height, width, _ = question.shape
            report(
                f"{name}, {p=}, {height} × {width}: native {ours:.3f} s, "
                f"HiGHS {theirs:.2f} s, {ratios[-1]:.1f}×"
            )
    report(
        f"native over HiGHS: geometric mean {geometric_mean(ratios):.1f}×, least {min(ratios):.1f}×"
    )
    assert geometric_mean(ratios) >= 10
    assert min(ratios) >= 1


def test_auto_against_the_better_prover(report):
    """Whole runs. A prover that needs twice the time of "auto" is stopped."""
    ratios = []
    for name, ps in CASES.items():
        for p in ps:
            case = tsplib(name), p
            _, auto = timed(pcenter.solve, *case, threads=1)
            forced = (
                timed(pcenter.solve, *case, threads=1, prover=prover, time_limit=2 * auto)
                for prover in ("native", "highs")
            )
            ratios.append(
                auto / min((t for result, t in forced if result.status == "optimal"), default=auto)
            )
    report(f'"auto" takes at most {max(ratios):.2f} times as long as the better prover')
    assert max(ratios) <= 2
