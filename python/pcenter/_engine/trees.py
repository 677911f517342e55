"""The native prover's tree: its turns, here or on an executor, and the steps that it leaves."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .. import _native
from .._base.types import Positions
from .._certificate import Step
from .._parameters import PARAMETERS
from .._runtime.run import Run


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


def _is_large(tree: _native.Tree) -> bool:
    return tree.work >= PARAMETERS.large_tree and tree.progress is not None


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
