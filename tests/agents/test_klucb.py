"""The two klUCB baselines, against plain loops over their definitions."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import rel_entr

from agents import GLRKLUCB, SlidingWindowKLUCB
from agents.core.maths.bernoulli import kl_upper_bound
from hypercube_env import Game

ROUNDS = 900
GAME = Game(3, ROUNDS, feedback="bandit", k=1, loss_range=(-1, 0))
MEANS = np.repeat([[0.9, 0.5, 0.2], [0.05, 0.5, 0.2], [0.05, 0.02, 0.8]], ROUNDS // 3, 0)
REWARDS = np.random.default_rng(0).random(MEANS.shape) < MEANS


def kl(p, q):
    return rel_entr(p, q) + rel_entr(1 - p, 1 - q)


def upper_bound(p, level):
    top = 1 - 1e-15
    return (
        1.0
        if p >= top or kl(p, top) <= level
        else brentq(lambda q: kl(p, q) - level, p, top, xtol=1e-14)
    )


def index(rewards, level):
    return upper_bound(np.mean(rewards), level / len(rewards)) if rewards else 9


def play_round(agent, t, indices):
    arm = agent.act().argmax()
    assert indices[arm] == pytest.approx(max(indices), abs=1e-6)
    reward = float(REWARDS[t - 1, arm])
    agent.update(np.eye(3)[arm], [-reward], reward)
    return arm, reward


@given(st.floats(0, 1), st.floats(1e-7, 50))
def test_the_upper_bound_is_the_root(p, level):
    assert kl_upper_bound(np.array(p), level) == pytest.approx(upper_bound(p, level), abs=1e-9)


def test_the_sliding_window_counts_the_last_rounds_alone():
    agent, past = SlidingWindowKLUCB(GAME, 0, changes=2), []
    window = math.floor(2 * math.sqrt(ROUNDS * math.log(ROUNDS) / 2))
    for t in range(1, ROUNDS + 1):
        recent = [[reward for arm, reward in past[-window:] if arm == i] for i in range(3)]
        past.append(
            play_round(agent, t, [index(each, math.log(min(t, window))) for each in recent])
        )


def has_changed(rewards):
    count, mean = len(rewards), np.mean(rewards)
    return count % 10 == 0 and any(
        s * kl(np.mean(rewards[:s]), mean) + (count - s) * kl(np.mean(rewards[s:]), mean)
        > math.log(3 * count**1.5 * math.sqrt(3 * 2 * ROUNDS))
        for s in range(5, count, 5)
    )


def test_glr_restarts_an_item_at_a_change_and_forces_each_in_turn():
    agent, rewards, restarts = GLRKLUCB(GAME, 0, changes=2, bonus=3), [[], [], []], [0, 0, 0]
    period = math.floor(3 / (0.05 * math.sqrt(3 * 2 * math.log(ROUNDS) / ROUNDS)))
    for t in range(1, ROUNDS + 1):
        indices = [
            9 if t % period == agent._turns[i] else index(rewards[i], 3 * math.log(t - restarts[i]))
            for i in range(3)
        ]
        arm, reward = play_round(agent, t, indices)
        rewards[arm].append(reward)
        if has_changed(rewards[arm]):
            rewards[arm], restarts[arm] = [], t
    assert 300 < restarts[0] < 340


@pytest.mark.parametrize(
    ("kind", "game"), [(GLRKLUCB, {"horizon": 200_001}), (SlidingWindowKLUCB, {"n": 10**7})]
)
def test_each_states_its_limit(kind, game):
    with pytest.raises(ValueError, match="se Tracker"):
        kind(Game(feedback="semi-bandit", **game))
