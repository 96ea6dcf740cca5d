"""The shield's fallbacks, against plain loops written from the proofs in docs/shield.md."""

from math import log, sqrt

import numpy as np
import pytest

from agents import Agent, Shield
from hypercube_env import Game

LN2 = log(2)


def stubborn(*bits):
    class Stubborn(Agent):
        probabilities = np.array(bits, float)

        def act(self, obs):
            return np.array(bits)

        def update(self, action, obs, reward):
            pass

    return Stubborn


def flips(slacks, t, variance, reach):
    """The proof needs 2M / S. Noise asks for t times its variance over S^2."""
    slacks = np.maximum(slacks, 4 * reach)
    return np.minimum(np.maximum(2 * reach / slacks, t * variance / slacks**2), 0.5)


@pytest.mark.parametrize("horizon", [2, 150])
def test_the_bandit_accounts(horizon):
    n, proposal, rng = 3, np.array([1, 0, 1]), np.random.default_rng(0)
    shield = Shield(Game(n, horizon, feedback="bandit"), 0, of=stubborn(*proposal))
    eta = sqrt(LN2 / (12 * horizon))
    floor = min(0.5, 3 * eta)
    accounts, sums, mean, squares, turns = np.zeros((2, n)), np.zeros(n), 0, 0, []
    for t in range(1, horizon + 1):
        slacks = 2.6 * n * sqrt(t) - accounts
        plays = slacks.min(0) < 4 * n
        to_0, to_1 = flips(slacks, t, squares / max(t - 1, 1), n)
        proven = floor + (1 - 2 * floor) / (1 + np.exp(eta * sums))
        x = np.where(plays, proven, np.where(proposal, 1 - to_0, to_1))
        assert shield.probabilities == pytest.approx(x)
        bits = shield.act()
        y = bits @ rng.uniform([0.8, -1, -0.6], [1, -0.8, -0.4])
        shield.update(bits, [y], -y)
        weights = (bits - x) / (x * (1 - x))
        accounts += ~plays * np.array([x, x - 1]) * (y - mean) * weights
        sums += plays * y * weights
        squares += (y - mean) ** 2
        mean += (y - mean) / min(t, 50)
        turns.append(plays)
    assert horizon == 2 or 0 < np.mean(turns[10:]) < 1
