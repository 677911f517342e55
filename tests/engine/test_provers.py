"""Both provers on bare covering questions, with no search to help them."""

import numpy as np
import pytest
import scipy.sparse

import pcenter
from pcenter import _native
from pcenter._base.types import NO_SITES
from pcenter._certificate import Part, Refutation
from pcenter._engine import RecordedSteps
from pcenter._model.problem import Problem
from pcenter._search.outcome import certify
from pcenter._variants.cover import highs


def fewest_sites(covers):
    """By trying every subset of the columns."""
    subsets = np.arange(2 ** covers.shape[1])
    for mask in covers @ 2 ** np.arange(covers.shape[1]):
        subsets = subsets[subsets & mask != 0]
    return min(subset.bit_count() for subset in subsets.tolist())


def random_covers(rng, height, width):
    """A few sites to a client, which makes the LP fractional."""
    covers = np.zeros((height, width), bool)
    for _ in range(rng.integers(2, 6)):
        covers[np.arange(height), rng.integers(width, size=height)] = True
    return covers


def ask(covers, p, threads=1):
    """The problem with distance 1 where a site covers and 2 elsewhere, asked at radius 1."""
    control = _native.Control(None, threads)
    problem = Problem(pcenter.Instance.from_matrix(2.0 - covers), p, control)
    master = _native.Master(problem.native, p, NO_SITES, np.arange(len(covers)), 0, control)
    return problem, master.ask(1.0, True), control


def certificate_of(problem, question):
    parts = [Part(c, n, RecordedSteps(steps)) for c, n, steps in question.take_proof()]
    return certify(problem, np.arange(1), 2.0, 2.0, Refutation(2.0, question.sites(), parts))


def decide(covers, p, threads):
    """Whether there is a cover, by both provers, with every answer checked."""
    problem, question, control = ask(covers, p, threads)
    theirs = None if question.shape[1] == 0 else highs.decide(question, p, control)[0]
    ours = question.prove(2**60, control)
    assert (ours is None) == (theirs is None) == question.refuted
    if ours is None:
        assert pcenter.verify(problem.instance, certificate_of(problem, question)).optimal
        return False
    for cover in (ours, theirs):
        assert len(cover) <= p
        assert covers[:, cover].any(axis=1).all()
    return True


@pytest.mark.parametrize("seed", range(10))
def test_provers_agree_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    for _ in range(125):
        covers = random_covers(rng, rng.integers(8, 50), rng.integers(6, 14))
        least = fewest_sites(covers)
        assert decide(covers, least, threads=1)
        assert least == 1 or not decide(covers, least - 1, threads=1)


@pytest.mark.parametrize("seed", range(12))
def test_provers_agree_where_trees_are_deep(seed):
    rng = np.random.default_rng(seed)
    sizes = [(70, 24), (90, 30)] if seed % 2 else [(130, 40)]
    blocks = [random_covers(rng, *size) for size in sizes]
    covers = np.zeros(np.sum(sizes, axis=0), bool)
    covers[: sizes[0][0], : sizes[0][1]] = blocks[0]
    covers[-sizes[-1][0] :, -sizes[-1][1] :] = blocks[-1]
    p = covers.shape[1]
    while True:
        _, question, control = ask(covers, p)
        cover = question.prove(2**60, control)
        if cover is None:
            break
        p = len(cover) - 1
    assert decide(covers, p + 1, threads=2)
    assert not decide(covers, p, threads=2)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("seed", range(4))
def test_a_tree_may_be_left_and_resumed_at_any_turn(seed, threads):
    covers = random_covers(np.random.default_rng(seed), 160, 50)
    p = covers.shape[1]
    while True:
        problem, question, control = ask(covers, p, threads)
        turns, cover = 0, None
        while cover is None and not question.refuted:
            # Some turns are long enough for a second thread to join.
            cover = question.prove(2_200_000 if turns % 20 == 19 else 1, control)
            turns += 1
        if cover is None:
            break
        assert covers[:, cover].any(axis=1).all()
        p = len(cover) - 1
    assert turns > 1
    assert pcenter.verify(problem.instance, certificate_of(problem, question)).optimal


def test_a_stopped_prover_claims_nothing():
    covers = random_covers(np.random.default_rng(0), 600, 200)
    _, question, control = ask(covers, 70)
    control.cancel()
    assert question.prove(2**60, control) is None
    assert not question.refuted
    with pytest.raises(_native.Stopped):
        highs.decide(question, 70, control)


def test_reductions_keep_the_least_cover():
    rng = np.random.default_rng(1)
    shrunk = 0
    for _ in range(500):
        covers = random_covers(rng, rng.integers(1, 30), rng.integers(2, 12))
        _, question, _ = ask(covers, 1)
        start, index = question.csr()
        reduced = np.zeros(question.shape[:2], bool)
        reduced[np.repeat(np.arange(len(reduced)), np.diff(start)), index] = True
        assert fewest_sites(reduced) == fewest_sites(covers)
        for sets in (reduced, reduced.T):
            inside = (sets[:, None] <= sets).all(axis=2)
            assert (inside == np.eye(len(sets))).all()
        shrunk += reduced.size < covers.size
    assert shrunk > 250


def test_a_question_too_large_for_the_simplex_method_gets_a_certificate():
    """Clients are the edges of a chain of triangles. Each takes two corners, and 1.5 in the LP."""
    corners = np.arange(3 * 1400).reshape(-1, 3)
    sides = [corners[:, pair] for pair in ([0, 1], [1, 2], [0, 2])]
    edges = np.concatenate([*sides, np.c_[corners[:-1, 2], corners[1:, 0]]])
    sites = np.c_[edges, np.full(len(edges), corners.size)]
    starts = np.arange(len(edges) + 1) * 3
    D = scipy.sparse.csr_array((np.tile([1, 1, 2], len(edges)), sites.ravel(), starts))
    result = pcenter.solve(D, 2700, certificate=True, time_limit=120)
    proven = pcenter.verify(D, result.certificate)
    assert (proven.optimal, proven.radius) == (True, 2)
    assert min(result.stats.models[-1][name] for name in ("rows", "columns")) > 4000
