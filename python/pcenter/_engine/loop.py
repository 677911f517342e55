"""Bisection over the distances, each step a set-cover MILP."""

from __future__ import annotations

import numpy as np

from .._highs import Columns, Highs, Rows, Verdict
from .._problem import Problem
from .._run import Run
from .._types import Positions


def minimise_radius(problem: Problem, run: Run, start: Positions, prover: str = "auto") -> None:
    centers = problem.native.open_spares(start, problem.free, run.control)
    run.offer(centers, problem.radius(centers, run.control))
    if problem.free == 0:
        run.lift(run.radius)
        return
    sites = problem.usable()
    costs = problem.native.rows(np.arange(problem.instance.shape[0]), run.control)[:, sites]
    levels = np.unique(np.append(costs, np.inf))
    run.lift(float(levels[0]))
    ones = np.ones(len(sites))
    while not run.closed:
        level = int(np.searchsorted(levels, [run.lower_bound, run.radius]).sum() - 1) // 2
        matrix = np.vstack([costs <= levels[level], ones > 0])
        start_of = np.append(0, matrix.sum(axis=1).cumsum()).astype(np.int32)
        index = np.nonzero(matrix)[1].astype(np.int32)
        lower = np.append(np.ones(len(costs)), 0)
        upper = np.append(np.full(len(costs), np.inf), problem.free)
        rows = Rows(start_of, index, np.ones(len(index)), lower, upper)
        answer = Highs(Columns(0 * ones, 0 * ones, ones, ones > 0), rows).solve(run.control)
        if answer.verdict is Verdict.INFEASIBLE:
            run.lift(float(levels[level + 1]))
        elif answer.values is not None:
            centers = sites[answer.values > 0.5]
            run.offer(centers, problem.radius(centers, run.control))
