"""Constants that a test of regret alone would let drift."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from agents import AdaHedge, PolyExp, Tsallis
from hypercube_env import Game
from tests.helpers import fed_a_log, vertices


def summed_estimates(agent):
    return np.log(1 / agent.probabilities - 1) / agent.eta


@fed_a_log
@pytest.mark.parametrize("gamma", [0.0, 0.4, 1.0])
def test_the_semi_bandit_estimate_is_unbiased_with_exploration(gamma):
    losses, mean = np.array([0.5, -0.25]), 0
    for bits in vertices(2):
        agent = PolyExp(Game(2, feedback="semi-bandit"), 0, eta=0.5, gamma=gamma)
        agent.update([1, 0], [1.0, 0.0], -1.0)
        before, probabilities = (
            summed_estimates(agent),
            (1 - gamma) * agent.probabilities + gamma / 2,
        )
        agent.update(bits, bits * losses, -bits @ losses)
        mean += np.where(bits, probabilities, 1 - probabilities).prod() * (
            summed_estimates(agent) - before
        )
    assert mean == pytest.approx(losses)


@pytest.mark.parametrize(("domain", "width"), [("binary", 1), ("signed", 2)])
def test_adahedges_bound(domain, width):
    an_item = math.sqrt(100 * math.log(2)) + 4 / 3 * math.log(2) + 2
    assert AdaHedge(Game(3, 100, domain)).regret_bound == pytest.approx(3 * width * an_item)


@fed_a_log
def test_a_rate_that_is_changed_within_a_round_counts_for_its_estimate():
    acting, warned = (PolyExp(Game(2, feedback="bandit"), 0, eta=0.5, gamma=0.2) for _ in range(2))
    for t in range(1, 4):
        action = acting.act() | np.array([1, 0])
        for agent in (acting, warned):
            agent.eta = 0.5 / t
            agent.update(action, [0.5], -0.5)
    np.testing.assert_array_equal(acting.probabilities, warned.probabilities)


@fed_a_log
def test_tsallis_takes_out_the_mean_of_the_totals():
    agent = Tsallis(Game(2, feedback="bandit"), 0)
    agent.update([1, 0], [0.5], -0.5)
    before = agent.probabilities
    agent.update([0, 1], [0.5], -0.5)  # no surprise, so nothing to learn
    np.testing.assert_array_equal(agent.probabilities, before)


def test_extreme_probabilities_are_exact_and_silent_in_threads_that_raise_on_overflow():
    agent = PolyExp(Game(30_000), 0, eta=10_000.0)
    agent.update(np.zeros(30_000), np.tile([1.0, 0.0, -1.0], 10_000), 0.0)

    def look(_):
        with np.errstate(all="raise"):
            return tuple(agent.probabilities[:3]), np.geterr()["over"]

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(look, range(100))) == {((0.0, 0.5, 1.0), "raise")}
