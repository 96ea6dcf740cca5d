"""Tracker as a whole."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agents import Blend, Tracker
from agents.benchmark import compare, play
from agents.core.tracking import noise
from hypercube_env import Game
from tests.agents.test_loss_range import actions
from tests.helpers import MODES, make, make_vec

GAMES = [{"domain": domain, "feedback": feedback} for domain, feedback in MODES]
GAMES += [{"k": 2, "feedback": feedback} for feedback in ("full", "semi-bandit", "bandit")]


@pytest.mark.parametrize("game", GAMES, ids=str)
@settings(max_examples=3)
@given(power=st.integers(1, 60), zeros=st.integers(0, 3))
def test_a_scale_that_is_a_power_of_two_changes_no_action(game, power, zeros):
    losses = np.random.default_rng(power).uniform(-0.1, 0.1, (50, 4)) + np.linspace(-0.3, 0.3, 4)
    losses[::2] += 0.5  # a pattern for the model of the last round to find
    losses[:zeros] = 0
    assert actions(Tracker, losses / 2**power, **game) == actions(Tracker, losses, **game)


@pytest.mark.parametrize("game", GAMES, ids=str)
@pytest.mark.parametrize("row", [[0, 0, 0], [0.5, 0.5, 0.5], [-1, 1e-30, 1]])
def test_constant_losses_and_a_jump_from_them_raise_no_error(game, row):
    losses = np.repeat([row, [1e-20, -1, 1]], [150, 100], 0)
    with np.errstate(all="raise"):
        played = np.array(actions(Tracker, losses, **game))
    if game["feedback"] != "bandit":  # where a total that stays constant tells nothing
        assert played[-20:, 1].mean() > played[-20:, 2].mean() + 0.5


@pytest.mark.parametrize(
    ("feedback", "least"), [("full", 0.9), ("semi-bandit", 0.8), ("bandit", 0.5)]
)
def test_it_follows_changes_that_a_fixed_subset_cannot(feedback, least):
    game = {"n": 4, "horizon": 900, "seeds": 8, "feedback": feedback, "measure": "dynamic"}
    ours, coins = (
        compare(["tracker", "uniform"], "switching(gap=0.6, switches=2)", **game)
        .summary()
        .regret_mean
    )
    assert 1 - ours / coins > least


@pytest.mark.parametrize("adversary", ["anti-leader", "reactive"])
def test_it_learns_the_effects_of_the_last_round(adversary):
    env = make(n=8, horizon=400, adversary=adversary, feedback="semi-bandit")
    curve = play(env, Tracker(env), measure="dynamic").curve
    assert curve[-1] - curve[99] < 0.05 * 8 * 200 / 2


def test_it_pools_items_that_are_alike():
    agent, rng = Tracker(Game(n=200)), np.random.default_rng(0)
    for losses in rng.uniform(-0.55, 0.45, (10, 200)):  # too few to tell any one item's sign
        agent.update(np.zeros(200), losses, 0.0)
    assert agent._marginals(agent._next_draw()).min() > 0.9  # before the fallback has its say


def test_it_can_be_a_member_of_blend():
    env = make(n=3, horizon=200, adversary="anti-leader")
    blend = Blend(env, members=["tracker", "ftl"])
    play(env, blend)
    assert blend.weights["tracker"] > 0.99


@pytest.mark.parametrize("domain", ["binary", "signed"])
def test_totals_without_noise_do_not_hold_it_on_a_wrong_subset(domain):
    """A few runs in a thousand keep a wrong item this long, so it takes a share of many runs."""
    envs = make_vec(256, n=16, adversary="steady(noise=0)", feedback="bandit", domain=domain)
    curve = play(envs, Tracker(envs), measure="pseudo").curve
    one_wrong_item = 0.3 * 100
    assert np.mean(curve[:, -1] - curve[:, -21] > one_wrong_item / 2) < 0.025


@pytest.mark.parametrize("feedback", ["full", "semi-bandit", "bandit"])
@pytest.mark.parametrize("shift", [-0.5, 0.5])
def test_with_k_a_shift_of_all_losses_changes_no_action(feedback, shift):
    losses = np.random.default_rng(0).integers(-16, 16, (200, 5)) / 64 + np.arange(5) / 32
    game = {"k": 2, "feedback": feedback}
    assert actions(Tracker, losses + shift, **game) == actions(Tracker, losses, **game)


@pytest.mark.parametrize("sign", [-1, 1])
def test_it_tries_every_arm_once_and_finds_the_best_of_calm_ones(sign):
    losses = sign * np.linspace(0.7, 0.9, 5)
    envs = make_vec(16, n=5, k=1, horizon=200, feedback="bandit", adversary=lambda *_: losses)
    played = play(envs, Tracker(envs), trace=True).trace.actions
    assert (played[:, :5].sum(1) == 1).all()
    assert (played[:, 100:].sum(1).argmax(-1) == losses.argmin()).all()


@pytest.mark.parametrize("game", [{"feedback": "bandit"}, {"feedback": "bandit", "k": 2}], ids=str)
def test_it_stays_calm_once_it_has_forgotten_all_noise(game, monkeypatch):
    monkeypatch.setattr(noise, "MEMORY", 20)  # as in a game that is a hundred times as long
    envs = make_vec(8, n=4, horizon=3000, adversary="steady(noise=0)", **game)
    curve = play(envs, Tracker(envs)).curve.mean(0)
    assert curve[-1] - curve[99] < 20


def test_the_empty_subsets_total_of_0_does_not_pass_for_low_noise():
    envs = make_vec(8, horizon=3000, adversary="stochastic(means=[0.4, 0.4])", feedback="bandit")
    curve = play(envs, Tracker(envs), measure="pseudo").curve.mean(0)
    assert curve[-1] - curve[99] < 20


@pytest.mark.parametrize(("feedback", "least"), [("full", 0.9), ("semi-bandit", 0.7)])
def test_it_finds_the_items_whose_rare_clicks_pay_for_them(feedback, least):
    def clicks(game, t, last_action, rng):
        return 0.04 - (rng.random(6) < np.linspace(0, 0.1, 6))

    envs = make_vec(
        8,
        n=6,
        horizon=3000,
        feedback=feedback,
        adversary=clicks,
    )
    chosen = play(envs, Tracker(envs), trace=True).trace.actions[:, -1000:].mean((0, 1))
    assert chosen[-2:].min() > least > 1 - least > chosen[0]
