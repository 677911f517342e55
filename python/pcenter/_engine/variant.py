"""What the loop needs from a variant of the problem, such as the plain cover or outliers.

The loop sees radii and work, and never a matrix or a candidate. So a variant is free in its rows,
its reductions and its solutions: it may need a client covered twice, or keep an assignment.
"""

from __future__ import annotations

import enum
from collections.abc import Callable
from typing import BinaryIO, Protocol

from .._base.errors import PCenterError
from .._base.types import Positions
from .._certificate import Refutation

Writer = Callable[[BinaryIO], None]
"""Writes one unfinished subproblem into a checkpoint."""


class Outcome(enum.Enum):
    FOUND = enum.auto()
    """The subproblem has a candidate. Checking it gives one of the next two."""
    REACHED = enum.auto()
    """All clients are served within the subproblem's radius."""
    WIDENED = enum.auto()
    """There are new witnesses, so the subproblem is to be built again."""
    REFUTED = enum.auto()
    """Proven: the subproblem has no solution, so neither has the problem at that radius."""
    OPEN = enum.auto()
    """The work ran out, which proves nothing."""


class Subproblem(Protocol):
    """Can the witnesses be served within `radius`? It is a relaxation: their "no" holds for all.

    `search`, `bound` and `prove` spend about `work` steps, and go on where they left off.
    """

    @property
    def radius(self) -> float: ...

    @property
    def unit(self) -> float:
        """The work of a few passes over it."""

    @property
    def is_outdated(self) -> bool:
        """Whether building it anew would be better than going on."""

    @property
    def may_refute(self) -> bool:
        """Whether `bound` is worth a try."""

    @property
    def can_branch(self) -> bool:
        """Whether `prove` makes headway in small turns."""

    @property
    def proof_chance(self) -> float:
        """From 0 to 1, how likely it looks that `prove` will refute it."""

    @property
    def forecast(self) -> float | None:
        """Roughly the work that `prove` still needs, if that can be told."""

    def search(self, work: float) -> Outcome:
        """Look for a candidate."""

    def bound(self, work: float) -> Outcome:
        """Try to refute by the LP."""

    def prove(self, work: float) -> Outcome:
        """Decide exactly. Given enough work in all, it does not stay open."""

    def separate(self) -> Outcome:
        """Check the candidate against all clients, and make witnesses of some that it misses."""

    def next_radius(self) -> float:
        """Every radius from this one's up to, but not including, the result asks the same."""

    def proof(self, bound: float) -> Refutation | None:
        """After a refutation, why `bound` holds, if the run keeps proofs."""


class Variant(Protocol):
    """One problem's incumbent and witnesses. It starts with a solution."""

    @property
    def p(self) -> int:
        """The centers that it chooses."""

    @property
    def radius(self) -> float:
        """The incumbent's, recomputed over all clients."""

    @property
    def centers(self) -> Positions: ...

    @property
    def hint(self) -> float:
        """A radius that the LP bound can probably refute, or 0."""

    @property
    def can_improve(self) -> bool:
        """Whether it has a heuristic that suits this instance."""

    def improve(self) -> None:
        """One turn of that heuristic, which needs no subproblem."""

    def subproblem(self, radius: float) -> Subproblem:
        """For the primal search: its witnesses are those that candidates have missed."""

    def relaxation(self, radius: float) -> Subproblem:
        """For the dual search: its witnesses are chosen to give a bound."""

    def save(self, unfinished: list[Subproblem]) -> list[Writer]:
        """For a checkpoint: bring the run up to date, and offer those that it can write."""

    def load(self, file: BinaryIO) -> Subproblem:
        """Read what one of those writers wrote."""

    def close(self) -> None:
        """Leave in the run what a later one can start from."""


class SavesNoTrees:
    """For a `Variant` whose trees start anew after a checkpoint."""

    def save(self, unfinished: list[Subproblem]) -> list[Writer]:
        return []

    def load(self, file: BinaryIO) -> Subproblem:
        raise PCenterError("internal error: a checkpoint holds a tree that its variant never saves")
