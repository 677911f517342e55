"""How the lower bound's share of the work is spent."""

from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from pcenter._engine.ascent import Ascent
from pcenter._engine.rounds import Outcome


@pytest.mark.parametrize("fits", [True, False])
def test_only_a_question_that_the_prover_can_take_is_kept(fits):
    """Any other costs no work, so the ascent would stay due, and the run would never end."""
    question = Mock(shape=(1, 1, 1), build_work=0, shortfall=0, progress=None, radius=1.5)
    question.fits.return_value = fits
    run = SimpleNamespace(lower_bound=1.0, radius=2.0, control=SimpleNamespace(threads=1))
    rounds = Mock(run=run, p=10, work=0, hint=0.0)
    rounds.ask.return_value = question
    rounds.relax.return_value = rounds.prove.return_value = Outcome.OPEN
    ascent = Ascent(rounds, "auto")
    while not rounds.prove.called:
        ascent.step()
    asked = rounds.ask.call_count
    ascent.step()
    assert rounds.ask.call_count == asked + (not fits)
