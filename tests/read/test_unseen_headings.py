"""Tables of all four layouts under invented headings, so that only the values can tell.

`python -m tests.read.test_unseen_headings 1000` prints how that many of each are read.
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from pcenter import Instance
from tests.read.helpers import attempt, follow

RIGHT, DOUBTED, ADVISED = "right", "right, with a warning", "right after the advice"
UNHELPED, SILENT = "stopped or warned, but no advice is right", "wrong in silence"


class Meant(NamedTuple):
    """What a table says. Clients or sites that it does not name count in the order of the file."""

    matrix: np.ndarray
    clients: list | None = None
    sites: list | None = None
    may_be_numbered: bool = False
    """Beside coordinates, numbers under an unknown heading need not be taken for ids."""


def words(rng, count):
    """Distinct words that no language has."""
    found = {}
    while len(found) < count:
        letters = [rng.choice(list(kind)) for kind in ["bgkpqvwz", "aeiouy"] * rng.integers(3, 5)]
        found["".join(letters).capitalize()] = None
    return list(found)


def ids(rng, count, start=1):
    kind = rng.integers(3)
    if kind == 0:
        return words(rng, count)
    if kind == 1:
        return list(range(start, start + count))
    return (1000 * start + np.sort(rng.choice(999, count, replace=False))).tolist()


def trips(rng, clients, sites):
    """Travel times between random places, with detours, in any unit and precision."""
    here, there = rng.random((clients, 1, 2)), rng.random((sites, 2))
    times = np.linalg.norm(here - there, axis=2) * rng.uniform(1, 1.3, (clients, sites))
    return (times * rng.choice([60, 150, 3600, 50_000])).round(rng.choice([0, 1, 2, 6]))


def attributes(rng, rows):
    kinds = [
        lambda: rng.integers(100, 20_000, rows),
        lambda: rng.integers(1, 6, rows),
        lambda: rng.uniform(0, 900, rows).round(1),
    ]
    return [kinds[kind]().tolist() for kind in rng.permutation(3)[: rng.integers(3)]]


def wide(rng):
    clients, sites = rng.choice([8, 30, 250]), rng.choice([2, 3, 5, 12, 40])
    matrix = trips(rng, clients, sites)
    if sites > 3 and rng.random() < 0.3:
        # Not every table of costs keeps to the triangle inequality.
        matrix = rng.permutation(matrix.ravel()).reshape(matrix.shape)
    labels = [ids(rng, clients)] if rng.random() < 0.9 else []
    return [*labels, *matrix.T.tolist()], Meant(matrix, *labels)


def long(rng):
    clients, sites = [(6, 3), (25, 8), (90, 12), (260, 4), (5, 230)][rng.integers(5)]
    matrix = trips(rng, clients, sites)
    if sites in (8, 12) and rng.random() < 0.4:
        matrix[matrix > np.sort(matrix, axis=1)[:, [3]]] = np.inf
        matrix = matrix[:, np.isfinite(matrix).any(axis=0)]
    pairs = np.argwhere(np.isfinite(matrix))
    order = [np.arange(len(pairs)), np.argsort(pairs[:, 1]), rng.permutation(len(pairs))]
    rows, columns = pairs[order[rng.integers(3)]].T
    starts, ends = ids(rng, clients), ids(rng, sites, 500)
    table = [[starts[at] for at in rows], [ends[at] for at in columns]]
    table.insert(rng.integers(3), matrix[rows, columns].tolist())
    counter = [list(range(len(rows)))] if rng.random() < 0.3 else []
    return [*counter, *table], Meant(matrix, starts, ends[: matrix.shape[1]])


def edges(rng):
    side = rng.choice([3, 5, 12])
    grid = np.arange(side * side).reshape(side, side)
    across = np.column_stack([grid[:, :-1].ravel(), grid[:, 1:].ravel()])
    links = np.concatenate([across, np.column_stack([grid[:-1].ravel(), grid[1:].ravel()])])
    lengths = rng.uniform(1, rng.choice([9, 900]), len(links)).round(rng.choice([0, 1, 3]))
    has_lengths = rng.random() < 0.85
    arcs = np.column_stack([links, lengths if has_lengths else np.ones(len(links))])
    matrix = Instance.from_graph(arcs).to_matrix()
    if rng.random() < 0.4:
        arcs = np.concatenate([arcs, arcs[:, [1, 0, 2]]])
    arcs = rng.permutation(arcs) if rng.random() < 0.5 else arcs[np.argsort(arcs[:, 0])]
    nodes = ids(rng, side * side)
    table = [[nodes[int(at)] for at in arcs[:, end]] for end in (0, 1)]
    meant = Meant(matrix, nodes, nodes)
    if not has_lengths:
        return table, meant
    counter = [list(range(len(arcs)))] if rng.random() < 0.3 else []
    return [*counter, *table, arcs[:, 2].tolist(), *attributes(rng, len(arcs))[:1]], meant


def points(rng):
    count, kind = rng.choice([8, 30, 250]), rng.integers(4)
    if kind < 2:
        centre = rng.uniform([-55, -170], [65, 170])
        rows = centre + rng.uniform(-1, 1, (count, 2)) * rng.choice([0.2, 1, 4])
        rows = rows.round(rng.choice([2, 4, 6]))
        matrix = Instance.from_latlon(*rows.T).to_matrix()
    else:
        corner, size = (rng.uniform(2e5, 5e6, 2), 2e4) if kind == 2 else (0, 1000)
        rows = (corner + size * rng.random((count, 2))).round(rng.choice([0, 2]))
        matrix = Instance.from_points(rows).to_matrix()
    table = [*rows.T.tolist()[:: rng.choice([1, -1])], *attributes(rng, count)]
    if rng.random() >= 0.9:
        return table, Meant(matrix)
    names = ids(rng, count)
    return [names, *table], Meant(matrix, names, names, may_be_numbered=isinstance(names[0], int))


LAYOUTS = {layout.__name__: layout for layout in (wide, long, edges, points)}


def write(path, headings, columns):
    def spelled(value):
        return str(value).removesuffix(".0")

    rows = [headings, *zip(*columns, strict=True)]
    path.write_text("".join(",".join(map(spelled, row)) + "\n" for row in rows))


def positions(labels, meant):
    """Where each label that was meant stands among `labels`, or None if they are others."""
    if meant is None:
        return range(len(labels))
    found = {str(label): position for position, label in enumerate(labels.tolist())}
    return [found[str(label)] for label in meant] if found.keys() == set(map(str, meant)) else None


def is_right(instance, meant):
    """Whether each client and site, by label, have the distance that the table gives them."""
    if instance is None or instance.shape != meant.matrix.shape:
        return False
    numbers = list(range(len(meant.matrix)))
    if meant.may_be_numbered and instance.clients.tolist() == instance.sites.tolist() == numbers:
        meant = Meant(meant.matrix)
    order = positions(instance.clients, meant.clients), positions(instance.sites, meant.sites)
    return None not in order and np.allclose(instance.to_matrix()[np.ix_(*order)], meant.matrix)


def test_scrambled_labels_are_not_right():
    matrix = np.array([[1, 2], [3, 4]])
    meant = Meant(matrix, ["a", "b"], ["x", "y"])
    assert is_right(Instance.from_matrix(matrix[::-1], clients=["b", "a"], sites=["x", "y"]), meant)
    assert not is_right(Instance.from_matrix(matrix, clients=["b", "a"], sites=["x", "y"]), meant)
    assert not is_right(Instance.from_matrix(matrix, clients=["a", "b"], sites=["x", "z"]), meant)


def outcome(layout, seed, path):
    rng = np.random.default_rng([seed, list(LAYOUTS).index(layout)])
    columns, meant = LAYOUTS[layout](rng)
    headings = words(rng, len(columns))
    if layout == "wide":
        meant = meant._replace(sites=headings[-meant.matrix.shape[1] :])
    write(path, headings, columns)
    instance, messages = attempt(path)
    advised = follow(path, messages)
    if is_right(instance, meant):
        return DOUBTED if messages else RIGHT
    if not messages:
        return SILENT
    return ADVISED if any(is_right(one, meant) for one in advised) else UNHELPED


@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_table_is_misread_in_silence(tmp_path, layout):
    outcomes = {seed: outcome(layout, seed, tmp_path / "table.csv") for seed in range(120)}
    assert {seed: way for seed, way in outcomes.items() if way in (SILENT, UNHELPED)} == {}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name in LAYOUTS:
            seeds = range(int(sys.argv[1]))
            print(name, dict(Counter(outcome(name, s, Path(folder, "table.csv")) for s in seeds)))
