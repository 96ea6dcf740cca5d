"""The published baselines, against values worked out from the formulas in their docstrings."""

from math import log, sqrt

import numpy as np
import pytest

from agents import DiscountedLinTS, LinUCB
from hypercube_env import Game


@pytest.mark.parametrize(
    ("low", "high", "largest_loss"), [(-0.25, 0.75, 0.75), (-0.75, 0.5, 0.75), (0.25, 0.5, 0.5)]
)
def test_lin_ucb_gives_up_on_the_items_when_its_width_falls_below_their_mean(
    low, high, largest_loss
):
    game = Game(3, 50, feedback="bandit", decision_set="at-most(k=2)", loss_range=(low, high))
    beta = sqrt(3) * largest_loss + (high - low) * sqrt(2 * log(50) + 3 * log(1 + 9 * 2 / 3))
    # Each item costs 0.5 three times. So V = 4 I, and its lower bound is 1.5 / 4 - bonus beta / 2.
    for factor, share in [(0.9999, 0), (1.0001, 1 / 3)]:
        agent = LinUCB(game, bonus=factor * 0.75 / beta)
        for action in np.tile(np.eye(3), (3, 1)):
            agent.update(action, [0.5], -0.5)
        assert agent.probabilities == pytest.approx([share] * 3)


@pytest.mark.parametrize(("horizon", "discount"), [(25, 0.99), (2500, 0.999)])
def test_d_lints_remembers_twenty_times_the_root_of_the_horizon(horizon, discount):
    agent = DiscountedLinTS(Game(2, horizon, feedback="bandit"))
    assert agent.discount == pytest.approx(discount, abs=1e-12)
