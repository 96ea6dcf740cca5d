"""The published baselines, each held to a slow solution of its definition."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from agents import CombUCB, Hybrid, Tsallis, TsallisINF
from agents.benchmark import compare, play
from hypercube_env import Game
from tests.helpers import make

N, ROUNDS = 3, 120


def wobble(game, t, last_action, rng):
    return rng.uniform(-0.4, 0.4, game.n) + np.linspace(-0.6, 0.6, game.n)


def rounds_of(kind, feedback):
    """The probabilities before each round, its action and its losses."""
    env = make(n=N, horizon=ROUNDS, feedback=feedback, adversary=wobble)
    agent = kind(env, seed=0)
    env.reset(seed=0)
    for t in range(1, ROUNDS + 1):
        x, action = agent.probabilities, agent.act()
        obs, reward, *_ = env.step(action)
        yield t, x, action, obs.astype(float), -reward
        agent.update(action, obs, reward)


def argmin(function):
    options = {"xatol": 1e-12}
    return optimize.minimize_scalar(function, bounds=(0, 1), method="bounded", options=options).x


@pytest.mark.parametrize("feedback", ["semi-bandit", "bandit"])
def test_tsallis_inf_solves_its_definition(feedback):
    sums, baselines = np.zeros((N, 2)), set()
    for t, x, action, seen, paid in rounds_of(TsallisINF, feedback):
        eta = 4 / math.sqrt(t)
        for item, arms in enumerate(sums):

            def objective(w, arms=arms, eta=eta):
                return arms @ [1 - w, w] - 4 * (math.sqrt(w) + math.sqrt(1 - w)) / eta

            assert x[item] == pytest.approx(argmin(objective), abs=1e-6)
            y = (paid + N) / (2 * N) if feedback == "bandit" else (1 + seen[item]) / 2
            for arm, probability in enumerate([1 - x[item], x[item]]):
                baselines.add(baseline := 0.5 * (probability >= eta**2))
                arms[arm] += (action[item] == arm) * (y - baseline) / probability + baseline
    assert baselines == {0, 0.5}


def test_hybrid_solves_its_definition():
    sums = np.zeros(N)
    for t, x, action, seen, _ in rounds_of(Hybrid, "semi-bandit"):
        for probability, slope in zip(x, sums / math.sqrt(t), strict=True):
            best = argmin(lambda w, s=slope: s * w - math.sqrt(w) + (1 - w) * math.log1p(-w))
            assert probability == pytest.approx(best, abs=1e-6)
        sums += (seen + 1) * action / x - 1


@given(st.floats(-15, 1e6))
def test_hybrid_meets_its_condition_at_any_slope(slope):
    agent = Hybrid(Game(1, feedback="semi-bandit"))
    agent._sums[:] = slope
    (x,) = agent.probabilities
    assert 0.5 / math.sqrt(x) + math.log1p(-x) + 1 == pytest.approx(slope, rel=1e-9, abs=1e-9)


def test_comb_ucb_solves_its_definition():
    history = [[] for _ in range(N)]
    for t, _, action, seen, _ in rounds_of(CombUCB, "semi-bandit"):
        bounds = [
            np.mean(past) - 2 * math.sqrt(1.5 * math.log(t) / len(past)) if past else -1e9
            for past in history
        ]
        assert action.tolist() == optimize.linprog(bounds, bounds=(0, 1)).x.tolist()
        for item in np.flatnonzero(action):
            history[item].append(seen[item])
    assert len(history[-1]) < len(history[0]) == ROUNDS


@pytest.mark.parametrize(
    ("name", "feedback", "known", "margin"),
    [
        ("tsallis-inf", "semi-bandit", 298, 20),
        ("tsallis-inf", "bandit", 1878, 97),
        ("hybrid", "semi-bandit", 430, 32),
        ("comb-ucb", "semi-bandit", 1011, 54),
    ],
)
def test_known_pseudo_regret(name, feedback, known, margin):
    (row,) = compare(name, horizon=5000, feedback=feedback, measure="pseudo").summary().itertuples()
    assert row.regret_mean == pytest.approx(known, abs=1.5 * margin)


def test_only_tsallis_inf_claims_a_bound():
    semi, bandit = (Game(8, 5000, feedback=each) for each in ("semi-bandit", "bandit"))
    assert TsallisINF(semi).regret_bound == pytest.approx(7271.70, abs=0.01)
    assert TsallisINF(bandit).regret_bound == pytest.approx(58173.62, abs=0.01)
    assert [kind(semi).regret_bound for kind in (Hybrid, CombUCB, Tsallis)] == [None] * 3


@pytest.mark.parametrize("feedback", ["semi-bandit", "bandit"])
def test_the_rate_of_tsallis_multiplies_its_slope(feedback):
    def slope(**options):
        env = make(n=4, horizon=1, feedback=feedback, adversary="anti-leader")
        play(env, agent := Tsallis(env, **options), seed=1)
        return agent.probabilities**-0.5 - (1 - agent.probabilities) ** -0.5

    assert slope().any()
    np.testing.assert_allclose(slope(rate=3), 3 * slope(), atol=1e-12)
    with pytest.raises(ValueError, match="rate must be"):
        slope(rate=0)
