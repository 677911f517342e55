"""`Method`: the options of a search, and the choice of who carries it out."""

from __future__ import annotations

from itertools import combinations

from .. import _engine, _paper, _variants
from .._base import arguments
from .._base.errors import Argument, InputError, bad_argument, worded
from .._base.types import Positions
from .._model.conditions import Conditions
from .._model.problem import Problem
from .._runtime.objective import RADIUS, Objective
from .._runtime.progress import Watcher, naming
from .._runtime.run import Run

_NATIVE_PROOFS = ("outliers", "backup", "quotas")
"""The conditions that the native prover's trees and the certificates know."""
_AUTO = Argument("method", "auto")


class MethodTuning:
    radius_share: float = 0.8
    """The share of a time limit for the radius, when a tie-break follows."""


def _unsupported(one: Argument, other: Argument, *advice: object) -> InputError:
    return worded(InputError, one, " is not supported with ", other, *advice)


class Method:
    """How to solve, checked. It is picklable, so that a sweep can send it to its workers."""

    def __init__(
        self,
        gap: object,
        threads: object,
        seed: object,
        method: object = "auto",
        formulation: str | None = None,
        bounds: tuple[float, float] | None = None,
        prover: object = "auto",
        certificate: object = False,
        tie_break: object = None,
    ) -> None:
        self.gap = arguments.non_negative("gap", gap)
        self.threads = arguments.thread_count(threads)
        self.seed = arguments.seed(seed)
        self.name = arguments.one_of("method", method, ("auto", "two-step", "direct"))
        self.formulation = formulation
        self.bounds = bounds
        self.prover = arguments.one_of("prover", prover, ("auto", "highs", "native"))
        self.certify = arguments.flag("certificate", certificate)
        self.breaks_ties = tie_break is not None
        if self.breaks_ties:
            arguments.one_of("tie_break", tie_break, ("mean",))
        if self.name == "auto" and formulation is not None:
            self.name = "two-step"
        if self.name == "auto" and bounds is not None:
            raise bad_argument("bounds", " needs ", Argument("method", ("two-step", "direct")))
        if self.name != "auto" and (certificate or prover != "auto"):
            option = Argument("certificate" if certificate else "prover")
            raise _unsupported(option, Argument("method", self.name), "; use ", _AUTO)
        if certificate and prover == "highs":
            highs = Argument("prover", "highs")
            raise _unsupported(Argument("certificate"), highs, ", which leaves no proof")

    def check(
        self, conditions: Conditions, has_executor: bool = False, has_checkpoint: bool = False
    ) -> None:
        """Refuse what cannot be done under these conditions."""
        extensions = conditions.extensions
        if not _variants.serves(extensions):
            # The fewest that clash.
            sizes = range(1, len(extensions) + 1)
            clashes = (names for size in sizes for names in combinations(extensions, size))
            *others, last = next(names for names in clashes if not _variants.serves(names))
            partner = others[-1] if others else "method"
            raise _unsupported(Argument(last), Argument(partner))
        method, prover = Argument("method", self.name), Argument("prover", self.prover)
        for is_asked, option, supported in (
            (self.certify, Argument("certificate"), _NATIVE_PROOFS),
            (self.prover == "native", prover, _NATIVE_PROOFS),
            (self.breaks_ties, Argument("tie_break"), ("outliers",)),
            (self.formulation is not None, Argument("formulation"), ()),
            (method != _AUTO, method, ()),
            (has_executor, Argument("executor"), _NATIVE_PROOFS),
        ):
            for name in extensions:
                if is_asked and name not in supported:
                    raise _unsupported(option, Argument(name))
        # Only the default method can be saved, and only the native prover's trees be shared.
        if method != _AUTO and (has_executor or has_checkpoint):
            raise _unsupported(Argument("executor" if has_executor else "checkpoint"), method)
        if has_executor and self.prover == "highs":
            raise _unsupported(Argument("executor"), prover)

    def new_run(
        self, time_limit: float | None, threads: int | None = None, objective: Objective = RADIUS
    ) -> Run:
        if time_limit is not None and self.breaks_ties:
            time_limit *= MethodTuning.radius_share
        threads = threads or self.threads
        return Run(time_limit, threads, self.gap, self.seed, self.certify, objective)

    def apply(
        self,
        problem: Problem,
        run: Run,
        start: Positions,
        time_limit: float | None,
        watcher: Watcher | None,
        checkpoint: _engine.Store | None = None,
    ) -> str | None:
        """Work on a run from `new_run(time_limit)`. Returns the value of `Result.tie_break`."""
        watcher = naming(problem.p, watcher)
        run.execute(lambda: self._minimise_radius(problem, run, start, checkpoint), watcher)
        if not self.breaks_ties:
            return None
        from .._variants.mean import TieBreak

        ties = TieBreak(problem, run)
        if not run.interrupted:
            if time_limit is not None:
                run.extend(time_limit)
            run.execute(ties.minimise_mean, watcher)
        run.mean_lower_bound = ties.mean.bound
        return "exact" if ties.mean.closed else "heuristic"

    def _minimise_radius(
        self, problem: Problem, run: Run, start: Positions, checkpoint: _engine.Store | None
    ) -> None:
        if len(start) and problem.capacities is None:
            run.update_incumbent(start, problem.radius(start, run.control))
        elif len(start) and run.assignment is None:
            from .._variants.capacity import assign_initial

            assign_initial(problem, run, start)
        # A checkpoint may have brought better sites.
        start = run.centers if len(run.centers) else start
        if self.name == "auto":
            _engine.minimise_radius(self.variant(problem, run, start), run, checkpoint)
        else:
            _paper.minimise_radius(problem, run, self.name, self.formulation, self.bounds)

    def variant(self, problem: Problem, run: Run, start: Positions) -> _engine.Variant:
        """What the default method works on, for this problem's conditions."""
        return _variants.serving(problem.conditions.extensions)(problem, run, start, self.prover)
