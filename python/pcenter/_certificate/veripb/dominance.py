"""Proves that the sites which are not kept may stay closed, and takes them out of the rows."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..check.coverage import Coverage
from .model import BUDGET, Model
from .syntax import Proof, at_most, total


def close_dropped_sites(model: Model, proof: Proof, coverage: Coverage, rows: Sequence[int]) -> int:
    """Returns the constraint that they are all closed. `rows` are the numbers of the coverage's.

    So are kept sites that the model lacks, which are in no row.
    """
    replaced: dict[tuple[int, ...], list[int]] = {}
    closed = []
    for sites, own_rows, substitutes in coverage.substitutes():
        if len(substitutes) < 2:
            replaced.setdefault(tuple(substitutes), []).extend(sites)
            continue
        for name in model.names(sites):
            numbers = [rows[row] for row in own_rows]
            closed.append(_close_one(proof, name, model.names(substitutes), numbers))

    idle = coverage.kept[~model.usable[coverage.kept]].tolist()
    replaced.setdefault((), []).extend(idle)
    # Rows that need one site are met by the substitute alone, however many sites it replaces.
    for substitute, sites in replaced.items():
        if sites:
            names, opened = model.names(sites), model.names(list(substitute))
            one_is_open = proof.repair(at_most(0, names), names, opened)
            if opened:
                proof.derive(f"{BUDGET} {one_is_open} + {opened[0]} w")
            closed.append(proof.end())
    return proof.derive(total(closed))


def _close_one(proof: Proof, site: str, substitutes: list[str], rows: list[int]) -> int:
    """It swaps with a substitute that is closed. If all are open, it is not needed."""
    swaps = []
    for other in substitutes:
        negation = proof.repair(f"1 ~{site} 1 {other} >= 1", [site], [other])
        proof.derive(f"{BUDGET} {negation} {other} w + {other} w")
        other_is_closed = proof.derive(f"{negation} {site} w")
        for row in rows:
            proof.derive(f"{row} {other_is_closed} + {site} w")
        swaps.append(proof.end())
    proof.repair(f"1 ~{site} >= 1", [site])
    closed = proof.end()
    proof.forget(swaps)
    return closed


def kept_rows(
    model: Model,
    proof: Proof,
    coverage: Coverage,
    rows: Sequence[int],
    closed: int,
    extras: Sequence[str] | None = None,
) -> list[int]:
    """Derives each row over the kept sites, and its variable in `extras`."""
    names, kept = model.names(coverage.kept), []
    for row, (entries, needs) in enumerate(coverage.rows):
        columns, counts = np.unique(entries, return_counts=True)
        left = [f"{n} {names[at]}" for at, n in zip(columns.tolist(), counts.tolist(), strict=True)]
        left += [] if extras is None else [f"1 {extras[row]}"]
        both = proof.derive(f"{rows[row]} {closed} +")
        kept.append(proof.weaken(f"{' '.join(left)} >= {needs}", both))
        proof.forget([both])
    return kept
