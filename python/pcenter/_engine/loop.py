"""What the rest of the package asks of the default method."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from typing import BinaryIO, Protocol

from .. import _native
from .._base.types import Positions
from .._runtime.run import Run
from .branching import BranchingSearch
from .dual import LpSearch
from .primal import Heuristic, PrimalSearch, between
from .rows import RowGeneration
from .schedule import work_until_closed
from .variant import Outcome, Subproblem, Variant, Writer


class UpperBoundTuning:
    rounds: int = 200
    """The most rounds for the upper bound of Ales and Elloumi's methods."""
    search: float = 200
    """Units of search in each round."""


class RadiusSearch:
    """Lowers the radius and raises the bound, in turns. It can be resumed."""

    def __init__(self, variant: Variant, run: Run) -> None:
        self._run, self._rows = run, RowGeneration(variant, run)
        primal = PrimalSearch(self._rows)
        lp = LpSearch(self._rows, primal)
        branching = BranchingSearch(self._rows, primal, lp)
        self._activities = [lp, Heuristic(self._rows, primal), primal, branching]
        self._primal, self._branching = primal, branching

    @property
    def unfinished(self) -> list[Subproblem]:
        """The subproblems that it means to go on with."""
        return [one for one in (self._primal.last, self._branching.begun) if one is not None]

    def resume(self, subproblems: Iterator[Subproblem]) -> None:
        """Go on with those that an earlier search left unfinished."""
        for subproblem in subproblems:
            if not subproblem.is_outdated and subproblem.radius < self._run.value:
                is_last = self._rows.is_last(subproblem)
                (self._primal if is_last else self._branching).resume(subproblem)

    def advance(self, work: float = math.inf) -> None:
        """Until the run is closed, or about `work` steps are done."""
        try:
            work_until_closed(self._run, self._activities, self._run.work + work)
        finally:
            # Time may run out between finding a solution and reporting it.
            self._rows.update_incumbent()


class Store(Protocol):
    """Where a run is saved."""

    def begin(self, load: Callable[[BinaryIO], Subproblem]) -> Iterator[Subproblem]:
        """Hand over the subproblems that were saved."""

    @property
    def is_due(self) -> bool: ...

    def save(self, writers: list[Writer]) -> None:
        """These, and what the run holds."""


def minimise_radius(variant: Variant, run: Run, store: Store | None = None) -> None:
    """Work until the run is closed or stopped. A `store` gets it now and then, and at the end."""
    with closing(variant):
        search = RadiusSearch(variant, run)
        if store is None:
            return search.advance()
        search.resume(store.begin(variant.load))

        def save(is_last: bool = False) -> None:
            if is_last or store.is_due:
                store.save(variant.save(search.unfinished))

        run.pause = save
        try:
            with suppress(_native.Stopped):
                search.advance()
        finally:
            run.pause = None
        save(is_last=True)


def upper_bound(variant: Variant, run: Run) -> None:
    """A short bisection by search alone. It updates the incumbent, and leaves the bound be."""
    rows = RowGeneration(variant, run, reports=False)
    floor = run.bound
    for _ in range(UpperBoundTuning.rounds):
        run.update_incumbent(variant.centers, variant.radius)
        if floor >= run.value:
            return
        subproblem = rows.ask(between(floor, run.value))
        outcome = subproblem.search(UpperBoundTuning.search * subproblem.unit)
        if rows.settle(subproblem, outcome) in (Outcome.OPEN, Outcome.REFUTED):
            floor = subproblem.next_radius()


def decide(variant: Variant, run: Run, radius: float, work: float = math.inf) -> Outcome:
    """As `RowGeneration.decide`. The run's bounds are left alone, so it can ask again."""
    with closing(variant):
        return RowGeneration(variant, run, reports=False).decide(radius, work)


def find_cover(variant: Variant, run: Run, radius: float) -> Positions | None:
    """Centers that reach the finite `radius`, or None if provably none do."""
    return None if decide(variant, run, radius) is Outcome.REFUTED else variant.centers
