"""`Method`: the options of a search, and the choice of who carries it out."""

from __future__ import annotations

from .. import _engine, _paper
from .._base import arguments
from .._base.errors import InputError
from .._base.types import Positions
from .._model.problem import Problem
from .._parameters import PARAMETERS
from .._runtime.progress import Watcher, naming
from .._runtime.run import Run
from .._variants.cover import Cover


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
            raise InputError('bounds needs method="two-step" or "direct"')
        if self.name != "auto" and (certificate or prover != "auto"):
            name = "certificate" if certificate else "prover"
            raise InputError(
                f'{name} is not supported with method="{self.name}"; use method="auto"'
            )
        if certificate and prover == "highs":
            raise InputError(
                'certificate is not supported with prover="highs", which leaves no proof'
            )

    def check(
        self, problem: Problem, has_executor: bool = False, has_checkpoint: bool = False
    ) -> None:
        """Refuse what cannot be done for this problem."""
        everything = ("outliers", "backup", "quotas", "capacity")
        method, paper = f'method="{self.name}"', ('method="two-step"', 'method="direct"')
        for is_asked, name, refused_with in (
            (self.certify, "certificate", ("capacity",)),
            (self.prover == "native", 'prover="native"', ("capacity",)),
            (self.breaks_ties, "tie_break", ("backup", "quotas", "capacity")),
            (self.formulation is not None, "formulation", everything),
            (self.name != "auto", method, everything),
            # Only the native prover's trees can be shared, and only the default method be saved.
            (has_executor, "executor", (*paper, 'prover="highs"', "capacity")),
            (has_checkpoint, "checkpoint", paper),
        ):
            for other in (method, f'prover="{self.prover}"', *problem.extensions):
                if is_asked and other in refused_with:
                    raise InputError(f"{name} is not supported with {other}")

    def new_run(self, time_limit: float | None, threads: int | None = None) -> Run:
        if time_limit is not None and self.breaks_ties:
            time_limit *= PARAMETERS.radius_share
        return Run(time_limit, threads or self.threads, self.gap, self.seed, self.certify)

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
        run.mean_lower_bound = ties.lower_bound
        return "exact" if ties.exact else "heuristic"

    def _minimise_radius(
        self, problem: Problem, run: Run, start: Positions, checkpoint: _engine.Store | None
    ) -> None:
        if len(start) and problem.capacity is None:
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
        if problem.outliers:
            from .._variants.outliers import Outliers

            return Outliers(problem, run, start, self.prover)
        if problem.capacity is not None:
            from .._variants.capacity import Capacitated

            return Capacitated(problem, run, start, self.prover)
        return Cover(problem, run, start, self.prover)
