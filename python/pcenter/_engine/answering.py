"""How the work on one covering question is shared between search and the provers."""

from __future__ import annotations

from .. import _native
from .._errors import PCenterError
from .rounds import K, Outcome, Rounds

SEARCH, RELAX, GROW = K("SEARCH", 20), K("RELAX", 60), K("GROW", 1.5)

_HIGHS_AFTER = 300
"""The effort at which search has had its chance. HiGHS cannot be paused to give it another."""


def unit(question: _native.Question) -> float:
    """The work of a few passes over the question, and a share of what it took to build."""
    height, _, size = question.shape
    return size + 50 * height + question.build_work / 40


def glance(rounds: Rounds, question: _native.Question, prover: str, effort: float) -> Outcome:
    """Search, and failing that, try the LP bound."""
    work = effort * unit(question)
    outcome = rounds.search(question, SEARCH * work / 4)
    if outcome is Outcome.OPEN:
        outcome = relax(rounds, question, prover, RELAX * work)
    if outcome is Outcome.OPEN:
        outcome = rounds.search(question, SEARCH * work)
    return outcome


def relax(rounds: Rounds, question: _native.Question, prover: str, work: float) -> Outcome:
    if prover == "highs":
        return rounds.relax_in_highs(question)
    return rounds.relax(question, work)


def is_within_reach(rounds: Rounds, question: _native.Question) -> bool:
    """Whether the LP bound is so near p that branching has a fair chance."""
    return question.shortfall <= K("REACH", 4.5) + 0.012 * rounds.p


def insist(rounds: Rounds, question: _native.Question, prover: str, effort: float) -> Outcome:
    """One turn each for an exact prover and for search. Call it again with more effort."""
    work = SEARCH * effort * unit(question)
    native = prover != "highs" and question.fits()
    promising = is_within_reach(rounds, question)
    outcome = Outcome.OPEN
    if native:
        outcome = rounds.prove(question, work * (K("PSHARE", 4) if promising else 0.1))
    elif effort >= _HIGHS_AFTER or (prover == "highs" and effort >= _HIGHS_AFTER / 30):
        unlimited = rounds.run.control.remaining is None
        if prover == "highs" or (prover == "auto" and not rounds.run.certify):
            if prover == "highs" or promising or unlimited:
                outcome = rounds.prove_in_highs(question)
        elif unlimited:
            raise PCenterError(
                f"the last question has {question.shape[0]} clients, too many for the native "
                'prover; set time_limit or gap, or use prover="auto" without a certificate'
            )
    return rounds.search(question, work) if outcome is Outcome.OPEN else outcome
