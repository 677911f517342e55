"""Translates the steps of one tree.

A branch is a proof by contradiction. Columns that are not live stay in the rows, and one constraint
says that they are all closed. Enough of it is added to a sum to outweigh them there.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._base.types import Positions
from ..certificate import Step, Steps
from ..check.tree import Row, Tree
from .syntax import Proof, at_most, combination, total


class Translation:
    """`names` are the variables of the tree's columns, and `rows` the numbers of its rows.

    The multiples in `budget` sum to the limit on cost. `allowance` is the limit on demand.
    """

    def __init__(
        self,
        proof: Proof,
        tree: Tree,
        names: list[str],
        rows: Sequence[int],
        budget: list[tuple[int, int]],
        allowance: int | None = None,
    ) -> None:
        self._proof, self._tree, self._names, self._budget = proof, tree, names, budget
        self._allowance = [] if allowance is None else [allowance]
        self._rows = list(rows)
        self._largest = [int(np.bincount(entries).max(initial=0)) for entries, _ in tree.rows]
        """For each row, at least its largest coefficient."""
        self._closed = proof.derive("")
        self._waiting: list[int] = []

    def refute(self, steps: Steps) -> int:
        """Returns what the steps call a contradiction. Whether it is one is for VeriPB to say."""
        contradiction = 0
        for _, step, named in self._tree.walk(steps):
            if step.kind == "cut":
                self._cut(step, named)
            elif step.kind in ("pair", "site"):
                none_opens = self._none_of(self._tree.branch(step, named))
                self._append(self._proof.assume_not(none_opens), 1)
                self._waiting.append(self._closed)
            elif step.kind == "fix":
                self._fix(step, named)
            else:
                contradiction = self._close(step)
        return contradiction

    def _none_of(self, columns: Positions) -> str:
        return at_most(0, [self._names[column] for column in columns.tolist()])

    def _append(self, row: int, largest: int) -> None:
        self._rows.append(row)
        self._largest.append(largest)

    def _cut(self, step: Step, named: list[Row]) -> None:
        names = step.names.tolist()
        lowered = "".join(f" ~{self._names[at]} +" for at in self._tree.cut(step, named).tolist())
        cut = self._proof.derive(f"{total(self._rows[name] for name in names)}{lowered} 2 c")
        self._append(cut, (sum(self._largest[name] for name in names) + 1) // 2)

    def _sum(self, step: Step) -> int:
        """The rows times their duals and the budget, or the one row that is called empty."""
        duals, budget = ([1], []) if step.duals is None else (step.duals.tolist(), self._budget)
        pairs = list(zip(step.names.tolist(), duals, strict=True))
        weight = sum(self._largest[name] * dual for name, dual in pairs)
        rows = [(self._rows[name], dual) for name, dual in pairs]
        return self._proof.derive(combination([*rows, *budget, (self._closed, weight)]))

    def _fix(self, step: Step, named: list[Row]) -> None:
        assert step.duals is not None
        if len(fixed := self._tree.fix(named, step.duals)):
            closed = self._proof.propagate(self._none_of(fixed), [self._sum(step)])
            self._closed = self._proof.derive(f"{self._closed} {closed} +")

    def _close(self, step: Step) -> int:
        if step.kind == "lost":
            rows = [self._rows[name] for name in step.names.tolist()]
            contradiction = self._proof.propagate(">= 1", [self._closed, *rows, *self._allowance])
        else:
            contradiction = self._sum(step)
        self._tree.close()
        if self._waiting:
            del self._rows[len(self._tree.rows) :], self._largest[len(self._tree.rows) :]
            none_opens = self._proof.end(contradiction)
            self._closed = self._proof.derive(f"{self._waiting.pop()} {none_opens} +")
        return contradiction
