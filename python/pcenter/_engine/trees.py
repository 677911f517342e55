"""The native prover's tree: its turns, here or on an executor, and the steps that it leaves."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .. import _native
from .._base.types import Positions
from .._certificate import Step
from .._runtime.run import Run


class TreeTuning:
    large_tree: float = 3e8
    """A tree that has taken so many steps is reported on, and shared with an executor."""
    proof_horizon: float = 30
    """A proof looks certain if it should take at most this times the work so far."""
    chance_of_near: float = 0.5
    """The chance of a proof across a small LP gap, until its tree can be judged."""
    chance_of_stalled: float = 0.03
    """The chance of a proof across a small LP gap, if none of its tree is closed."""
    chance_per_progress: float = 20
    """A tree that is a twentieth closed is very likely to be finished."""
    search_before_highs: float = 18_000
    """Units of search before HiGHS gets a question that is too large for a tree."""


def branch(
    prover: _native.Question | _native.PartialTree, radius: float, work: float, run: Run
) -> Positions | None:
    """Spend about `work` steps on each thread or worker. Returns a cover, if one was found."""
    dispatcher, cover = run.dispatcher, None
    for turn in run.slices(work):
        tree = prover.tree
        if dispatcher and tree and _is_large(tree) and dispatcher.wait(tree, turn):
            # The prover has yet to hear what the workers found.
            turn = 1
        cover = prover.prove(turn, run.control)
        if not prover.is_open:
            break
        if tree and _is_large(tree):
            run.report_tree(radius, tree.progress or 0.0)
    return cover


def chance_by_progress(is_near: bool, progress: float | None) -> float:
    """A `Subproblem.proof_chance` for a tree without a forecast, whose LP gap `is_near` or not."""
    if progress is None:
        return TreeTuning.chance_of_near * is_near
    gained = TreeTuning.chance_per_progress * progress
    return min(1.0, TreeTuning.chance_of_stalled * is_near + gained)


def _is_large(tree: _native.Tree) -> bool:
    return tree.work >= TreeTuning.large_tree and tree.progress is not None


class RecordedSteps:
    """A proof's steps, read from the prover's record, which may lie in a temporary file."""

    def __init__(self, native: _native.Steps) -> None:
        self.native = native

    def __len__(self) -> int:
        return len(self.native)

    def __iter__(self) -> Iterator[Step]:
        for at in range(self.native.num_blocks):
            yield from map(Step._make, self.native.block(at))

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (), None, iter(self)
