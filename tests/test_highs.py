import math
import threading

import numpy as np
import pytest

from pcenter import PCenterError, _native
from pcenter._runtime.highs import Columns, Highs, Rows, Verdict


def rows_of(matrix, lower, upper=math.inf):
    matrix = np.asarray(matrix, float)
    start = np.append(0, (matrix != 0).sum(axis=1).cumsum()).astype(np.int32)
    sides = (np.full(len(matrix), float(side)) for side in (lower, upper))
    return Rows(start, np.nonzero(matrix)[1].astype(np.int32), matrix[matrix != 0], *sides)


def cover(matrix, integer, **keywords):
    count = np.shape(matrix)[1]
    columns = Columns(np.ones(count), np.zeros(count), np.ones(count), np.full(count, integer))
    return Highs(columns, rows_of(matrix, 1), **keywords)


def unlimited():
    return _native.Control(None, 1)


TRIANGLE = [[1, 1, 0], [0, 1, 1], [1, 0, 1]]
HARD = np.random.default_rng(0).random((600, 300)) < 0.03
"""A cover that HiGHS does not prove optimal in minutes."""


def test_an_lp_has_duals_and_takes_more_rows():
    highs = cover(TRIANGLE, False, offset=10.0)
    answer = highs.solve(unlimited())
    assert (answer.verdict, answer.objective, answer.bound) == (Verdict.OPTIMAL, 11.5, 11.5)
    assert answer.duals == pytest.approx([0.5] * 3)
    highs.add_rows(rows_of([[1, 0, 0]], 1))
    assert highs.solve(unlimited()).objective == pytest.approx(12)


def test_a_large_offset_does_not_hide_a_gap():
    highs = cover(TRIANGLE, True, offset=1e6)
    highs.start_from(np.ones(3))
    answer = highs.solve(unlimited())
    assert (answer.verdict, answer.values.sum(), answer.duals) == (Verdict.OPTIMAL, 2, None)


@pytest.mark.parametrize("integer", [False, True])
def test_infeasible(integer):
    highs = cover(TRIANGLE, integer)
    highs.add_rows(rows_of([[1, 1, 1]], -math.inf, 1))
    answer = highs.solve(unlimited())
    assert (answer.verdict, answer.values, answer.bound) == (Verdict.INFEASIBLE, None, math.inf)


def assert_unfinished(highs, control):
    """HiGHS either stops in time or is left behind."""
    try:
        answer = highs.solve(control)
    except _native.Stopped:
        assert control.stopped
    else:
        assert answer.verdict is Verdict.UNFINISHED
        assert answer.bound < answer.objective


def test_a_time_limit_is_no_verdict():
    assert_unfinished(cover(HARD, True), _native.Control(0.2, 1))
    with pytest.raises(_native.Stopped):
        cover(TRIANGLE, False).solve(_native.Control(0, 1))


def test_an_interrupt_is_no_verdict():
    control = unlimited()
    threading.Timer(0.2, control.cancel).start()
    assert_unfinished(cover(HARD, True), control)


def test_an_iteration_limit_gives_an_lp_no_bound():
    answer = cover(HARD, False, options={"simplex_iteration_limit": 3}).solve(unlimited())
    assert (answer.verdict, answer.bound, answer.duals) == (Verdict.UNFINISHED, -math.inf, None)


def test_a_watcher_hears_of_progress_in_its_own_thread_and_can_end_the_solve():
    solutions, threads = [], set()

    def watch(values, bound):
        threads.add(threading.current_thread())
        solutions.extend([] if values is None else [values])
        return bool(solutions) and bound > 1

    answer = cover(HARD, True).solve(_native.Control(60, 1), watch)
    assert answer.verdict is Verdict.UNFINISHED
    assert (HARD @ solutions[-1] > 0.5).all()
    assert threads == {threading.current_thread()}


def test_an_unbounded_lp_is_an_error():
    columns = Columns(-np.ones(3), np.zeros(3), np.full(3, np.inf), np.zeros(3, bool))
    with pytest.raises(PCenterError, match=r"without an answer.*Unbounded"):
        Highs(columns, rows_of(TRIANGLE, 1)).solve(unlimited())


@pytest.mark.parametrize("coefficient", [1e-12, 1e16])
def test_coefficients_out_of_range_are_errors(coefficient):
    with pytest.raises(PCenterError, match="load the model"):
        cover([[1, coefficient]], False)


def test_an_unknown_option_is_an_error():
    with pytest.raises(PCenterError, match="set no_such_option"):
        cover(TRIANGLE, False, options={"no_such_option": 1})


def test_malformed_arrays_never_reach_highs():
    one = np.ones(1)
    with pytest.raises(PCenterError, match="malformed rows"):
        Rows(np.array([0, 2], np.int32), np.zeros(1, np.int32), one, one, one)
    with pytest.raises(PCenterError, match="malformed rows"):
        Rows(np.array([0, 1], np.int64), np.zeros(1, np.int64), one, one, one)
    with pytest.raises(PCenterError, match="malformed columns"):
        Columns(one, one, one, np.zeros(2, bool))
