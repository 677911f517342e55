"""How the work on one covering question is shared between search and the provers."""

from __future__ import annotations

from .. import _native
from .._errors import PCenterError
from .rounds import Outcome, Rounds

GROWTH = 1.5
"""Each turn on a question gets this much more effort than the last."""

# In units of the question's size, times the effort.
_FIRST_SEARCH = 5
_SEARCH = 20
_RELAXATION = 60

_HIGHS_AFTER = 10
"""The effort at which search has had its chance. HiGHS cannot be paused to give it another."""
_TOO_LARGE_AFTER = 300
_MOST_ROOM = 3.5
"""Branching seldom gains more centers than this over the root's bound."""


def unit(question: _native.Question) -> float:
    """The work of a few passes over the question, and a share of what it took to build."""
    height, _, size = question.shape
    return size + 50 * height + question.build_work / 40


def glance(rounds: Rounds, question: _native.Question, prover: str, effort: float) -> Outcome:
    """Search, and failing that, try the LP bound."""
    work = effort * unit(question)
    outcome = rounds.search(question, _FIRST_SEARCH * work)
    if outcome is Outcome.OPEN and rounds.may_refute(question.radius):
        outcome = relax(rounds, question, prover, _RELAXATION * work)
    if outcome is Outcome.OPEN:
        outcome = rounds.search(question, _SEARCH * work)
    return outcome


def relax(rounds: Rounds, question: _native.Question, prover: str, work: float) -> Outcome:
    if prover == "highs":
        return rounds.relax_in_highs(question)
    return rounds.relax(question, work)


def promise(rounds: Rounds, question: _native.Question) -> float:
    """From 0 to 1, how likely it looks that branching will refute the question."""
    # Cuts close more of the gap the more centers there are.
    is_near = question.shortfall <= 4.5 + 0.015 * rounds.p or question.room <= _MOST_ROOM
    if question.progress is None:
        return 0.5 * is_near
    return min(1.0, 0.03 * is_near + 20 * question.progress)


def insist(rounds: Rounds, question: _native.Question, prover: str, effort: float) -> Outcome:
    """One turn each for an exact prover and for search. Call it again with more effort."""
    work = effort * unit(question)
    outcome = Outcome.OPEN
    if prover == "highs":
        if effort >= _HIGHS_AFTER:
            outcome = rounds.prove_in_highs(question)
    else:
        outcome = rounds.relax(question, _RELAXATION * work)
    if outcome is Outcome.OPEN and prover != "highs":
        if question.fits():
            share = 0.1 + 8 * promise(rounds, question)
            outcome = rounds.prove(question, share * _SEARCH * work)
        elif effort >= _TOO_LARGE_AFTER:
            outcome = _hand_over(rounds, question, prover)
    return rounds.search(question, _SEARCH * work) if outcome is Outcome.OPEN else outcome


def _hand_over(rounds: Rounds, question: _native.Question, prover: str) -> Outcome:
    """For a question that is too large for the native prover."""
    run = rounds.run
    has_other_end = run.control.remaining is not None or run.gap > 0
    if prover == "auto" and not run.certify:
        if promise(rounds, question) > 0 or not has_other_end:
            return rounds.prove_in_highs(question)
    elif not has_other_end:
        raise PCenterError(
            f"the last question has {question.shape[0]} clients, too many for the native prover; "
            'set time_limit or gap, or use prover="auto" without a certificate'
        )
    return Outcome.OPEN
