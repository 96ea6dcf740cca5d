"""Tuner against least squares and enumeration, and on inputs that mislead a plain regression."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agents import Tuner, Uniform, UnplayableError
from agents.benchmark import play
from agents.core.tuning import regression
from agents.core.tuning.moving_base import SPEEDS, MovingBase
from agents.core.tuning.search import best_subset
from agents.core.tuning.terms import Terms
from hypercube_env import Game
from tests.helpers import make_vec, vertices


def tuner_for(runs, n, seed=0, **options):
    return Tuner(make_vec(runs, n=n, feedback="bandit"), seed, **options)


def tune(agent, total_of, rounds):
    """The actions of all rounds."""
    actions = []
    for t in range(rounds):
        actions.append(agent.act())
        totals = total_of(t, actions[-1])
        agent.update(actions[-1], totals[..., None], -totals)
    return np.array(actions)


@pytest.mark.parametrize("speed", range(len(SPEEDS)))
def test_the_posterior_is_that_of_generalised_least_squares(speed):
    rng, rounds, prior = np.random.default_rng(speed), 70, np.array([0.5, 2, 9])
    x, y = rng.normal(size=(rounds, 3)), 100 + rng.normal(size=rounds).cumsum()
    base, rows = MovingBase(1, 3, keep=1.0), np.column_stack([x, y])
    for row in rows[:40]:
        base.add(row[None])
    stepwise = regression.posterior(base.sums()[speed], prior[None], base.count)
    for row in rows[40:]:
        stepwise = stepwise.after(base.add(row[None])[speed])
    at_once = regression.posterior(base.sums()[speed], prior[None], base.count)

    steps = np.arange(rounds)
    weights = np.linalg.inv(np.eye(rounds) + SPEEDS[speed] * np.minimum.outer(steps, steps))
    design = np.column_stack([x, np.ones(rounds)])  # the first base has no prior
    covariance = np.linalg.inv(design.T @ weights @ design + np.diag([*1 / prior, 0]))
    mean = covariance @ design.T @ weights @ y
    for fit in (stepwise, at_once):
        np.testing.assert_allclose(fit.mean[0], mean[:3], 1e-7)
        np.testing.assert_allclose(fit.root[0] @ fit.root[0].T, covariance[:3, :3], 1e-7)
    assert at_once.noise[0] == pytest.approx(y @ weights @ (y - design @ mean) / (rounds - 1))


def test_a_memory_weights_each_row_by_its_age():
    base, rows = MovingBase(1, 1, keep=0.9), np.random.default_rng(0).normal(size=(50, 1, 2))
    innovations = np.array([base.add(row)[2, 0] for row in rows])
    weighted = innovations.T * 0.9 ** np.arange(49, -1, -1)
    np.testing.assert_allclose(base.sums()[2, 0], weighted @ innovations)


@settings(max_examples=25)
@given(st.integers(0, 999), st.floats(-1e4, 1e4), st.sampled_from([1e-30, 0.01, 7, 1e30]))
def test_its_play_does_not_change_if_the_totals_are_shifted_or_scaled(seed, shift, scale):
    rng = np.random.default_rng(seed)
    values, noise = rng.normal(size=32), rng.standard_t(2, 60)

    def actions(shift, scale):
        agent = Tuner(Game(5, feedback="bandit"), seed, explore=0.2)
        return tune(
            agent, lambda t, x: scale * (shift + values[x @ 2 ** np.arange(5)] + noise[t]), 60
        )

    np.testing.assert_array_equal(actions(shift, scale), actions(0, 1))


@pytest.mark.parametrize(
    "fields", [{"n": 8}, {"n": 8, "k": 3}, {"decision_set": "groups(sizes=[2, 3, 4])"}]
)
def test_the_search_nearly_always_finds_the_best_subset(fields):
    subsets, rng = Game(**fields).subsets, np.random.default_rng(0)
    terms, legal = Terms(subsets, True), vertices(subsets.n)[subsets.contains(vertices(subsets.n))]
    weights = rng.normal(size=(200, terms.size))
    found = best_subset(subsets, terms, weights, subsets.uniform(rng.random((200, 16, subsets.n))))
    least = (weights @ terms.of(legal).T).min(1)
    assert subsets.contains(found).all()
    assert np.isclose((weights * terms.of(found)).sum(1), least).mean() > 0.97


def score(extra=lambda t: 0, noise=0.3, base=50, rounds=200, runs=24):
    """On ten items whose effects have the deviation 0.3. Also each run's mistakes at the end."""
    rng = np.random.default_rng(1)
    effects, agent = 0.3 * rng.normal(size=(runs, 10)), tuner_for(runs, 10)

    def totals(t, bits):
        return base + (bits * effects).sum(1) + noise * rng.normal(size=runs) + extra(t)

    costs = (tune(agent, totals, rounds) != (effects < 0)) * abs(effects)
    regrets = costs.sum(-1) / (abs(effects).sum(1) / 2)
    return 1 - regrets.mean(), regrets[-20:].mean(0)


@pytest.mark.parametrize("at", [0, 8, 10, 29])
def test_a_timeout_costs_little_in_any_round(at):
    assert score(lambda t: 1000 * (t == at))[0] > score()[0] - 0.06


def test_a_jump_of_the_base_costs_little():
    assert score(lambda t: 100 * (t >= 60))[0] > score()[0] - 0.03


def test_without_noise_no_run_keeps_a_wrong_belief():
    assert score(noise=0, base=1e9, runs=64)[1].max() < 0.05


def test_with_a_memory_it_follows_a_change():
    def last_actions(memory):
        rng, agent = np.random.default_rng(0), tuner_for(8, 3, memory=memory)
        return tune(agent, lambda t, x: x.sum(1) * (1 if t < 300 else -1) + rng.normal(size=8), 450)

    assert last_actions(40)[-30:].mean() > 0.8 > 0.5 > last_actions(None)[-30:].mean()


def test_it_learns_from_totals_that_are_0_in_99_rounds_of_100():
    rng, agent = np.random.default_rng(0), tuner_for(8, 2)
    tune(agent, lambda t, bits: -1.0 * (rng.random(8) < 0.002 + 0.016 * bits[:, 0]), 2500)
    assert agent.recommend()[:, 0].all()


@pytest.mark.parametrize(("interactions", "best"), [(None, [1, 0]), (False, [1, 1])])
def test_only_with_interactions_it_sees_that_a_good_item_spoils_a_better_one(interactions, best):
    agent = Tuner(Game(2, feedback="bandit"), 0, interactions=interactions)
    for a, b in np.tile(vertices(2), (20, 1)):
        total = -6.0 * a - 4 * b + 6 * a * b
        agent.update([a, b], [total], -total)
    assert agent.recommend().tolist() == best


def test_it_tries_every_item_and_plays_a_set_that_has_only_an_oracle():
    def one_of_ten(losses):
        return np.arange(10) == losses.argmin()

    values = np.random.default_rng(0).normal(size=(30, 10))
    agent = Tuner(make_vec(30, n=10, decision_set=one_of_ten, feedback="bandit"), 0)
    actions = tune(agent, lambda t, bits: (bits * values).sum(1), 25)
    assert actions[:13].any(0).all()  # it may repeat an item whose total could be a timeout
    assert agent.recommend().argmax(1).tolist() == values.argmin(1).tolist()


def test_it_learns_live_with_open_decisions_and_from_a_log_and_can_be_pickled():
    agent, effects = Tuner(Game(3, feedback="bandit"), 0), np.array([1, -2, 3])
    for bits in vertices(3)[:4]:  # the first item is never chosen
        agent.update(bits, [9 + bits @ effects], -9.0 - bits @ effects)
    assert agent.recommend()[0] == 0
    for _ in range(6):
        agent, decisions = pickle.loads(pickle.dumps((agent, [agent.decide() for _ in range(4)])))
        for each in reversed(decisions):
            agent.update(each, [9 + each.bits @ effects], -9.0 - each.bits @ effects)
    assert agent.recommend().tolist() == [0, 1, 0]


def test_it_beats_coin_flips_on_a_landscape_with_a_delay_and_recommending_changes_nothing():
    envs = make_vec(8, horizon=150, delay=5, adversary="landscape(noise=0.3, drift=1)")
    curious = Tuner(envs)
    curious.act = lambda obs: (curious.recommend(), Tuner.act(curious))[1]
    regret = play(envs, Tuner(envs)).regret
    assert regret.mean() < 0.35 * play(envs, Uniform(envs)).regret.mean()
    np.testing.assert_array_equal(play(envs, curious).regret, regret)


@pytest.mark.parametrize(("n", "interactions"), [(2001, None), (65, True), (10**6, False)])
def test_an_n_past_its_limit_is_refused(n, interactions):
    with pytest.raises(UnplayableError, match="up to 2,000 items, and up to 64"):
        Tuner(Game(n, feedback="bandit"), interactions=interactions)
