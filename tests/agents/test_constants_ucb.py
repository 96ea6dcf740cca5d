"""The optimists for semi-bandit feedback, against plain loops written from their docstrings."""

from math import log, sqrt

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import rel_entr

from agents import GLRKLUCB, CombUCB, SlidingWindowKLUCB
from agents.core.maths.bernoulli import kl_upper_bound
from hypercube_env import Game


def kl(p, q):
    return rel_entr(p, q) + rel_entr(1 - p, 1 - q)


def index(rewards, level):
    mean = sum(rewards) / len(rewards)
    return brentq(lambda q: len(rewards) * kl(mean, q) - level, mean, 1 - 1e-15, xtol=1e-14)


def arms(horizon):
    return Game(2, horizon, feedback="semi-bandit", k=1, loss_range=(-0.5, 0.25))


def pull(agent, arm, reward):
    bits, loss = np.eye(2)[arm], 0.25 - 0.75 * reward
    agent.update(bits, bits * loss, -loss)


@pytest.mark.parametrize("p", [0, 0.01, 0.5, 0.95])
@pytest.mark.parametrize("level", [1e-5, 0.05, 1])
def test_the_kl_upper_bound(p, level):
    assert kl_upper_bound(np.array(p), level) == pytest.approx(index([p], level), abs=1e-10)


@pytest.mark.parametrize(("factor", "chosen"), [(0.9999, 1), (1.0001, 0)])
@pytest.mark.parametrize("count", [1, 9])
def test_comb_ucb_takes_an_item_while_its_mean_is_below_the_width(count, factor, chosen):
    agent = CombUCB(Game(1, feedback="semi-bandit", loss_range=(0.25, 0.75)))
    loss = factor * 0.5 * sqrt(1.5 * log(count + 1) / count)
    for _ in range(count):
        agent.update([1], [loss], -loss)
    assert agent.probabilities == [chosen]


@pytest.mark.parametrize(
    ("options", "window"), [({}, 206), ({"changes": 1}, 412), ({"changes": 10**6}, 1)]
)
def test_the_default_window(options, window):
    # 2 sqrt(5000 ln 5000) is 412.7.
    assert SlidingWindowKLUCB(arms(5000), **options).window == window


@pytest.mark.parametrize(("factor", "chosen"), [(0.9999, 0), (1.0001, 1)])
@pytest.mark.parametrize(
    ("kind", "options", "counted", "level"),
    [
        (SlidingWindowKLUCB, {"window": 20}, 7, log(9)),
        (SlidingWindowKLUCB, {"window": 5}, 4, log(5)),
        (GLRKLUCB, {}, 7, log(9)),
        (GLRKLUCB, {"bonus": 0.5}, 7, log(9) / 2),
    ],
)
def test_klucb_changes_arms_where_their_indices_meet(kind, options, counted, level, factor, chosen):
    agent, rival = kind(arms(1000), 0, **options), index([0.1], level)
    even = brentq(lambda p: counted * kl(p, rival) - level, 0, rival)
    for _ in range(7):
        pull(agent, 1, factor * even)
    pull(agent, 0, 0.1)
    assert agent.probabilities[1] == chosen


@pytest.mark.parametrize(("factor", "restarts"), [(0.9999, False), (1.0001, True)])
@pytest.mark.parametrize(("before", "after"), [(15, 15), (35, 5), (5, 35)])
def test_glr_klucb_restarts_an_arm_at_the_threshold(before, after, factor, restarts):
    def excess(drop):
        mean = 1 - drop * after / (before + after)
        statistic = before * kl(1, mean) + after * kl(1 - drop, mean)
        return statistic - log(3 * (before + after) ** 1.5 * sqrt(2 * 4 * 100))

    agent, drop = GLRKLUCB(arms(100), 0, bonus=0.01), factor * brentq(excess, 0.01, 1)
    for arm, reward in [(0, 0.99)] + [(1, 1)] * before + [(1, 1 - drop)] * after:
        pull(agent, arm, reward)
    assert agent.probabilities[1] == restarts  # only an arm with no past can beat the other


def test_glr_klucb_gives_a_worse_arm_its_turn_once_in_a_period():
    # The share is 0.05 sqrt(2 * 4 ln 400 / 400) = 0.0173, so the period is 2 / 0.0173 = 115.6.
    agent, turns = GLRKLUCB(arms(400), 0, bonus=0.01), []
    for t in range(300):
        arm = agent.act().argmax()
        pull(agent, arm, 0.9 - 0.8 * arm)
        turns += [t] * arm
    assert np.diff(turns)[1:].tolist() == [115]


@pytest.mark.parametrize(("factor", "chosen"), [(0.9999, 0), (1.0001, 1)])
def test_glr_klucb_counts_rewards_and_rounds_from_an_arms_restart(factor, chosen):
    agent, rival = GLRKLUCB(arms(100), 0, bonus=0.2), index([0.1], 0.2 * log(25))
    even = brentq(lambda p: 3 * kl(p, rival) - 0.2 * log(25 - 21), 0, rival)
    for arm, reward in [(0, 0.1)] + [(1, 1)] * 10 + [(1, 0)] * 10 + [(1, factor * even)] * 3:
        pull(agent, arm, reward)
    assert agent.probabilities[1] == chosen
