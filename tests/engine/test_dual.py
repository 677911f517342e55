"""How the work is shared, and how the lower bound's share is spent."""

import math
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from pcenter._engine import Outcome
from pcenter._engine.branching import BranchingSearch, BranchingTuning
from pcenter._engine.schedule import Activity, work_until_closed
from pcenter._runtime.run import Run


@pytest.mark.parametrize("can_branch", [True, False])
def test_only_a_subproblem_that_the_prover_can_take_is_kept(can_branch):
    subproblem = Mock(
        unit=1, proof_chance=0.5, radius=1.1, is_outdated=False, can_branch=can_branch
    )
    subproblem.forecast = None
    run = SimpleNamespace(bound=1.0, value=2.0, work=0, control=SimpleNamespace(threads=1))
    rows = Mock(run=run)
    rows.ask.return_value = subproblem
    rows.settle.return_value = Outcome.OPEN
    branching = BranchingSearch(rows, Mock(last=None), Mock())
    branching.step()
    branching.step()
    assert rows.ask.call_count == (1 if can_branch else 2)
    assert subproblem.prove.called == can_branch


def asked_radii(forecast, next_radius=lambda radius: radius, last=None):
    """Those of two turns between the bounds 1 and 2, if no tree ends."""
    run = Run(None, 1)
    run.bound, run.value = 1.0, 2.0
    rows = Mock(run=run, variant=Mock(p=20))
    rows.ask.side_effect = lambda radius: Mock(
        unit=1,
        radius=radius,
        is_outdated=False,
        forecast=forecast,
        next_radius=lambda: next_radius(radius),
    )
    rows.settle.return_value = Outcome.OPEN
    branching = BranchingSearch(rows, Mock(last=last), Mock())
    branching.step()
    branching.step()
    return [call.args[0] for call in rows.ask.call_args_list]


def test_a_tree_that_is_forecast_to_take_too_long_makes_way():
    (first,) = asked_radii(1e8)
    (_, near), (_, far) = asked_radii(1e11), asked_radii(1e14)
    assert 1 < far < near < first


def test_the_first_aim_is_a_tree_that_the_last_question_shows_to_be_affordable():
    (radius,) = asked_radii(1e8, last=Mock(radius=2.0, forecast=1e30))
    work = 1e30 * (radius / 2) ** (20 * BranchingTuning.tree_exponent)
    horizon = Run(None, 1).horizon(BranchingTuning.bound_horizon)
    assert work == pytest.approx(BranchingTuning.aimed_share * horizon)


def test_a_question_that_was_given_up_is_not_begun_again():
    first, *same, other = asked_radii(1e10, lambda radius: math.ceil(10 * radius) / 10)
    assert other < 1.1 < min(same) <= max(same) < first < 1.2


class Steady(Activity):
    """Turns of one size. It is ready once the run has done `start` steps."""

    def __init__(self, run, weight, turn, start=0):
        super().__init__(run)
        self.share, self.turn, self.start, self.spent = weight, turn, start, 0

    @property
    def weight(self):
        return self.share * (self._run.work >= self.start)

    def step(self):
        self.spent += self.turn
        self._run.control.count(self.turn)
        if self._run.work > 10**11:
            self._run.update_bound(float("inf"))


def test_work_is_shared_by_weight_and_a_late_activity_does_not_catch_up():
    run = Run(None, 1)
    light, heavy = Steady(run, 1, 10**8), Steady(run, 3, 10**7)
    late = Steady(run, 4, 10**7, start=6 * 10**10)
    work_until_closed(run, [light, heavy, late], math.inf)
    assert heavy.spent / light.spent == pytest.approx(3, rel=0.02)
    assert late.spent == pytest.approx(2 * 10**10, rel=0.02)
