"""The peer for the paper's native steps: the same work in vectorised NumPy."""

import numpy as np


def clamped_ranks(D, lower, upper):
    """In the narrowest type, which is NumPy's fastest."""
    levels, ranks = np.unique(np.clip(D, lower, upper + 1), return_inverse=True)
    return ranks.reshape(D.shape).astype(np.min_scalar_type(len(levels)))


def _survivors(lines, higher_wins):
    """Best sum first, each surviving line strikes out the later ones that it dominates."""
    sums = lines.sum(axis=1, dtype=np.int64)
    order = np.argsort(-sums if higher_wins else sums, kind="stable")
    lines, alive = lines[order], np.ones(len(lines), bool)
    escapes = np.greater if higher_wins else np.less
    for at, line in enumerate(lines):
        if alive[at]:
            alive[at + 1 :] &= escapes(lines[at + 1 :], line).any(axis=1)
    return np.sort(order[alive])


def dominance(ranks):
    """The clients and sites that survive, at the fixed point."""
    kept = [np.arange(size) for size in ranks.shape]
    side, passes = 0, 0
    while True:
        alive = _survivors(ranks, higher_wins=side == 0)
        if passes and len(alive) == len(ranks):
            return kept
        kept[side] = kept[side][alive]
        ranks, side, passes = np.ascontiguousarray(ranks[alive].T), 1 - side, passes + 1


def cp1_cover_rows(ranks):
    """CP1's covering rows in CSR form: start, index, value, and the rows' two bounds."""
    (clients, sites), top = ranks.shape, int(ranks.max())
    order = np.argsort(ranks, axis=1, kind="stable").astype(np.int32)
    cells = ranks + (top + 1) * np.arange(clients)[:, None]
    counts = np.bincount(cells.ravel(), minlength=clients * (top + 1)).reshape(clients, -1)
    needed = counts > 0
    needed[:, 0], needed[:, top] = False, True
    client, level = np.nonzero(needed)
    lengths = (counts.cumsum(axis=1) - counts)[client, level] + 1
    start = np.append(0, lengths.cumsum()).astype(np.int32)
    # Each row is a prefix of its client's order, and one more place for z.
    places = np.repeat(client * sites - start[:-1], lengths)
    places += np.arange(start[-1], dtype=np.int32)
    index = order.ravel().take(places, mode="clip")
    index[start[1:] - 1] = sites + level - 1
    return start, index, np.ones(len(index)), np.ones(len(level)), np.full(len(level), np.inf)
