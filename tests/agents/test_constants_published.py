"""The published baselines, against values worked out from the formulas in their docstrings."""

from math import comb, log, sqrt

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import ndtr

from agents import (
    AdaHedge,
    Blend,
    Blocks,
    DiscountedLinTS,
    FixedShare,
    Hybrid,
    LinUCB,
    Minimax,
    Thompson,
    TsallisINF,
)
from hypercube_env import Game
from tests.agents.hedge_oracle import hedge, mixability_gap
from tests.helpers import fed_a_log, feed

LOSSES = np.random.default_rng(0).uniform(-1, 1, (12, 3))


def root(function, low=1e-15, high=1 - 1e-15):
    return brentq(function, low, high, xtol=1e-15)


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


def test_d_lints_after_two_rounds():
    agent = DiscountedLinTS(Game(2, feedback="bandit"), discount=0.5)
    agent.update([1, 0], [1.0], -1.0)
    agent.update([1, 0], [0.25], -0.25)
    w, v, b = 1 + 1 + 0.5, 1 + 1 + 0.25, 0.25 + 0.5
    assert agent.probabilities == pytest.approx([ndtr(-(b / w) / (sqrt(v) / w)), 0.5])


@pytest.mark.parametrize("feedback", ["bandit", "semi-bandit"])
def test_thompson_has_the_gaussian_posterior(feedback):
    # The range has the middle 0.25 and half the width 0.75. A total of s items has s variances.
    agent = Thompson(Game(3, feedback=feedback, loss_range=(-0.5, 1)))
    precision, weighted = np.eye(3) / 0.75**2, np.full(3, 0.25 / 0.75**2)
    for bits, losses in zip([[1, 0, 0], [1, 1, 0], [0, 0, 0], [1, 1, 1]], LOSSES / 2, strict=False):
        seen = bits * losses
        agent.update(bits, [seen.sum()] if feedback == "bandit" else seen, -seen.sum())
        for row in np.array([bits]) if feedback == "bandit" else np.diag(bits):
            noise = max(row.sum(), 1) * 0.75**2
            precision += np.outer(row, row) / noise
            weighted += row * (row @ losses) / noise
    covariance = np.linalg.inv(precision)
    expected = ndtr(-covariance @ weighted / np.sqrt(covariance.diagonal()))
    assert agent.probabilities == pytest.approx(expected)


def test_adahedge_is_the_algorithm_for_two_experts():
    sums = gap = 0
    for loss, (x,) in zip(LOSSES[:, 0], feed(AdaHedge(Game(1)), LOSSES[:, :1]), strict=True):
        assert x == pytest.approx(hedge([0, sums], gap)[1])
        sums, gap = sums + loss, gap + mixability_gap([0, sums], gap, [0, loss])


def test_blend_is_adahedge_over_its_nine_members():
    losses, prior = np.random.default_rng(0).uniform(-1, 1, (60, 8)), np.array([7, 14, *[1] * 7])
    keeps = 1 - 1 / np.array([[np.inf], [1], [4], [16], [64], [256], [1024]])
    agent, cautious = Blend(Game(8)), feed(AdaHedge(Game(8)), losses)
    assert list(agent.weights)[2:8] == [f"memory-{4**power}" for power in range(6)]
    leads, sums, gap = np.zeros((7, 8)), np.zeros(9), 0
    for loss, first, x in zip(losses, cautious, feed(agent, losses), strict=True):
        advice = np.vstack([first, np.heaviside(-leads, 0.5), np.heaviside(leads[1], 0.5)])
        assert x == pytest.approx(hedge(sums, gap, prior) @ advice)
        gap += mixability_gap(sums, gap, advice @ loss, prior)
        leads, sums = keeps * leads + loss, sums + advice @ loss


def test_blend_of_two_members_has_the_rate_ln2_over_the_gap():
    agent, sums, gap = Blend(Game(3), members=["ftl", "uniform"]), np.zeros(2), 0
    for loss, past in zip(LOSSES, LOSSES.cumsum(0) - LOSSES, strict=True):
        costs = np.array([np.heaviside(-past, 0.5) @ loss, loss.sum() / 2])
        sums, gap = sums + costs, gap + mixability_gap(sums, gap, costs)
        feed(agent, [loss])
        assert list(agent.weights.values()) == pytest.approx(hedge(sums, gap))


@pytest.mark.parametrize(
    ("horizon", "options", "m", "a"),
    [
        (41, {}, 4, 0.1),
        (5, {"switches": 9}, 2, 0.5),
        (2, {}, 0.5, 0.5),
        (12, {"switches": 0}, 0, 0),
    ],
)
def test_fixed_share(horizon, options, m, a):
    agent, x = FixedShare(Game(3, horizon), **options), np.full(3, 0.5)
    cost = -log(a**m * (1 - a) ** (horizon - 1 - m) / 2)  # of a plan with m switches
    eta = sqrt(8 * cost / horizon)
    assert (agent.eta, agent.regret_bound) == pytest.approx((eta, 3 * sqrt(horizon * cost / 2)))
    for loss, played in zip(LOSSES, feed(agent, LOSSES[:horizon]), strict=False):
        assert played == pytest.approx(x)
        x = a + (1 - 2 * a) * x / (x + (1 - x) * np.exp(eta * loss))


@pytest.mark.parametrize("horizon", [1, 7, 12])
def test_minimax_plays_the_chance_that_an_item_ends_up_best(horizon):
    agent, losses = Minimax(Game(3, horizon)), LOSSES[:horizon]
    value = horizon * comb(horizon - 1, (horizon - 1) // 2) / 2**horizon
    assert agent.regret_bound == pytest.approx(3 * value)
    for t, x in enumerate(feed(agent, losses)):
        m, sums = horizon - 1 - t, losses[:t].sum(0)
        terms = [comb(m, b) * np.clip((1 - sums + m) / 2 - b, 0, 1) for b in range(m + 1)]
        assert x == pytest.approx(sum(terms) / 2**m)


@fed_a_log
def test_hybrid_finds_where_its_objective_is_flat():
    agent, sums = Hybrid(Game(3, feedback="semi-bandit", loss_range=(-0.5, 0.75))), np.zeros(3)
    for t in range(1, 30):
        slopes = sums / sqrt(t)
        x = np.array([root(lambda x, s=s: s - 0.5 / sqrt(x) - log(1 - x) - 1) for s in slopes])
        assert agent.probabilities == pytest.approx(x, rel=1e-9)
        bits = np.array([1, t % 2, t % 7 == 0])
        seen = bits * np.array([-0.5, 0.1, 0.75])
        agent.update(bits, seen, -seen.sum())
        sums += ((seen + 0.5) * bits / x - 0.5) * 2 / 1.25


def tsallis_arms(sums, eta):
    z = root(lambda z: (4 / (eta * (sums - z)) ** 2).sum() - 1, -1e6, sums.min() - 1 / eta)
    return 4 / (eta * (sums - z)) ** 2


@fed_a_log
@pytest.mark.parametrize(
    ("feedback", "k"), [("semi-bandit", None), ("bandit", None), ("bandit", 1)]
)
def test_tsallis_inf_is_the_published_bandit(feedback, k):
    """Without k, this follows the first bit. The baseline begins once 16 / t is below a weight."""
    agent, rng = TsallisINF(Game(3, feedback=feedback, k=k)), np.random.default_rng(0)
    sums = np.zeros(3 if k else 2)
    for t in range(1, 80):
        w = tsallis_arms(sums, 4 / sqrt(t))
        assert agent.probabilities[0] == pytest.approx(w[0], rel=1e-9)
        played = np.arange(len(w)) == rng.choice(len(w), p=w)
        bits = 1 * played if k else np.array([played[0], 1, 0])
        seen = bits * rng.uniform([-1, -0.5, 0], [0.5, 1, 1])
        agent.update(bits, [seen.sum()] if feedback == "bandit" else seen, -seen.sum())
        loss = seen[0] if feedback == "semi-bandit" else seen.sum() / (1 if k else 3)
        baseline = (w >= 16 / t) / 2
        sums += played * ((1 + loss) / 2 - baseline) / w + baseline


@pytest.mark.parametrize(
    ("horizon", "cost", "length"), [(8000, 1, 20), (1000, 8, 40), (8000, 0.125, 5), (1000, 0, 1)]
)
def test_a_block_lasts_the_cube_root_of_c_squared_t(horizon, cost, length):
    assert Blocks(Game(2, horizon, feedback="bandit", switch_cost=cost)).length == length


@pytest.mark.parametrize("feedback", ["bandit", "semi-bandit"])
def test_the_agent_in_a_block_sees_its_mean(feedback):
    game = Game(1, feedback=feedback, loss_range=(-1, -0.25))
    agent, alone = Blocks(game, 0, of="thompson", length=3), Thompson(game)
    for t, loss in enumerate([-0.25, -1.0, -0.25]):
        assert t == 0 or agent.probabilities == [1]
        assert agent.act() == [1]
        agent.update([1], [loss], -loss)
    alone.update([1], [-0.5], 0.5)
    assert agent.probabilities == pytest.approx(alone.probabilities)


@pytest.mark.parametrize(("factor", "chosen"), [(0.9999, 1), (1.0001, 0)])
def test_lin_ucb_on_the_signed_cube(factor, chosen):
    # V = I + N z z^T for z = (-1, -1). So z has the mean 2N y / (1 + 2N) and the squared norm
    # 2 / (1 + 2N). Its two neighbours have the mean 0 and the squared norm 2.
    game, rounds = Game(2, 30, "signed", "bandit", loss_range=(-0.5, 0.25)), 20
    agent = LinUCB(game, 0, bonus=LinUCB(game).bonus / 10)
    beta = sqrt(2) / 2 + 0.75 * sqrt(2 * log(30) + 2 * log(1 + rounds))
    total = -factor * beta / 10 * (sqrt(2) - sqrt(2 / 41)) * 41 / 40
    for _ in range(rounds):
        agent.update([0, 0], [total], -total)
    assert agent.act().sum() == chosen
