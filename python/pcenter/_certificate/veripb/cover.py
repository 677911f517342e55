"""The proof without outliers: each part needs so many sites, and together that is too many."""

from __future__ import annotations

import numpy as np

from ..certificate import Refutation
from ..check.coverage import Coverage
from ..check.tree import SCALE, Tree, columns_of
from .dominance import close_dropped_sites, kept_rows
from .model import BUDGET, Model
from .syntax import Proof, at_least, total
from .tree import Translation


def refute_cover(model: Model, proof: Proof, refutation: Refutation) -> int:
    """Writes the model's rows and the proof. Returns the contradiction."""
    _, kept, parts = refutation
    clients = np.concatenate([kept[:0], *(part.clients for part in parts)])
    coverage = Coverage(len(clients), len(model.usable), kept)
    for row in model.write_rows(clients):
        coverage.append(*row)
    proof.begin(model.size)

    given = range(BUDGET + 1, model.size + 1)
    closed = close_dropped_sites(model, proof, coverage, given)
    rows = kept_rows(model, proof, coverage, given, closed)
    needs, first = [], 0
    for part in parts:
        own = slice(first, first := first + len(part.clients))
        columns = columns_of(coverage.rows[own])
        names = model.names(kept[columns])
        too_few = proof.assume_not(at_least(part.needs, names))
        tree = Tree(coverage.rows[own], columns, part.needs - 1)
        translation = Translation(proof, tree, names, rows[own], [(too_few, SCALE)])
        needs.append(proof.end(translation.refute(part.steps)))
    return proof.derive(total([BUDGET, *needs]))
