"""LinUCB and D-LinTS, against plain loops written from the published formulas."""

import numpy as np
import pytest
from scipy import stats

from agents import DiscountedLinTS, LinUCB, UnplayableError
from agents.benchmark import play
from agents.benchmark.scoring.run import suite_plan
from hypercube_env import Game
from hypercube_env.rules import point_of
from tests.helpers import make

GAMES = [
    {"n": 3},
    {"n": 3, "domain": "signed"},
    {"n": 5, "k": 2, "loss_range": (-1, 0.5)},
    {"decision_set": "grid(rows=2, columns=2)"},
]


def noisy(game, t, last_action, rng):
    return np.linspace(-0.5, 0.2, game.n) + rng.uniform(-0.3, 0.3, game.n)


def rounds(agent, env):
    trace = play(env, agent, trace=True).trace
    played = point_of(agent.game, trace.actions)
    return zip(played, (played * trace.losses).sum(1), strict=True)


@pytest.mark.parametrize("fields", GAMES, ids=str)
@pytest.mark.parametrize("bonus", [1.0, 0.05])
def test_lin_ucb_plays_a_least_lower_bound(fields, bonus):
    env = make(horizon=150, feedback="bandit", adversary=noisy, **fields)
    game = env.unwrapped.game
    points, n, (low, high) = point_of(game, game.subsets.members()), game.n, game.loss_range
    s, v, b = (points**2).sum(1).max(), np.eye(n), np.zeros(n)
    for t, (x, y) in enumerate(rounds(LinUCB(env, bonus=bonus), env)):
        root = np.sqrt(2 * np.log(150) + n * np.log(1 + t * s / n))
        beta, inverse = bonus * (np.sqrt(n) + s * (high - low) / 2 * root), np.linalg.inv(v)
        bounds = [z @ inverse @ b - beta * np.sqrt(z @ inverse @ z) for z in (x, *points)]
        assert bounds[0] == pytest.approx(min(bounds), abs=1e-8)
        v, b = v + np.outer(x, x), b + y * x


@pytest.mark.parametrize("fields", GAMES, ids=str)
def test_d_lints_plays_the_best_subset_for_its_draw(fields, monkeypatch):
    env, c = make(horizon=150, feedback="bandit", adversary=noisy, **fields), 0.95
    game = env.unwrapped.game
    points, eye = point_of(game, game.subsets.members()), np.eye(game.n)
    noise = np.random.default_rng(0).normal(size=(150, game.n))
    monkeypatch.setattr(DiscountedLinTS, "_normal", lambda self: noise[self.t])
    agent, w, v, b = DiscountedLinTS(env, discount=c), eye, eye, np.zeros(game.n)
    for z, (x, y) in zip(noise, rounds(agent, env), strict=True):
        theta = np.linalg.inv(w) @ (b + np.linalg.cholesky(v) @ z)
        assert x @ theta == pytest.approx((points @ theta).min(), abs=1e-9)
        w, b = c * w + np.outer(x, x) + (1 - c) * eye, c * b + y * x
        v = c * c * v + np.outer(x, x) + (1 - c * c) * eye
    if game.subsets.independent:
        inverse = np.linalg.inv(w)
        expected = stats.norm.cdf(0, inverse @ b, np.diag(inverse @ v @ inverse) ** 0.5)
        np.testing.assert_allclose(agent.probabilities, expected, atol=1e-12)


@pytest.mark.parametrize(
    ("kind", "n", "reason"), [(LinUCB, 40, "list of the subsets"), (DiscountedLinTS, 2001, "n x n")]
)
def test_a_game_that_is_too_large_is_refused(kind, n, reason):
    with pytest.raises(UnplayableError, match=reason):
        kind(Game(n, feedback="bandit"))


def test_the_suite_plays_lin_ucb_and_the_shield_only_if_they_are_named():
    agents = suite_plan((), "bandit", 1, 0, True, "noisy").manifest.grid()["agent"]
    assert {"d-lints", "lin-ucb", "shield", "tuner"} & set(agents) == {"d-lints"}
