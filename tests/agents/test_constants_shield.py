"""The shield's fallbacks, against plain loops written from the proofs in docs/shield.md."""

from math import log, sqrt

import numpy as np
import pytest

from agents import Agent, Decision, Round, Shield
from agents.core.fallbacks.baseline import Baseline
from agents.core.fallbacks.full import SubsetFallback
from agents.core.fallbacks.partial_set import SubsetAccount
from hypercube_env import Game
from tests.agents.hedge_oracle import hedge, mixability_gap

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


def tell(fallback, decision, seen):
    last = Round(1 * decision.bits, seen, (decision.bits * seen).sum(-1, keepdims=True))
    last.decision = decision
    fallback.observe(last)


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


def test_the_semi_bandit_accounts():
    horizon, proposal, rng = 150, np.array([1, 0, 0]), np.random.default_rng(0)
    shield = Shield(Game(3, horizon, feedback="semi-bandit"), 0, of=stubborn(*proposal))
    eta = sqrt(LN2 / horizon) / 2
    accounts, sums, squares, count, turns = np.zeros((2, 3)), np.zeros(3), 0, 0, []
    for t in range(1, horizon + 1):
        slacks = 4 * sqrt(t) - accounts
        plays = slacks.min(0) < 4
        own = np.where(proposal, 1, flips(slacks[1], t, squares / max(count, 1), 1))
        x = np.where(plays, 1 / (1 + np.exp(eta * sums)), own)
        assert shield.probabilities == pytest.approx(x)
        bits = shield.act()
        seen = bits * rng.uniform([0.5, -1, -0.5], [1, -0.5, 0.5])
        shield.update(bits, seen, -seen.sum())
        accounts += ~plays * np.array([x, x - 1]) * seen / x
        sums += plays * ((seen + 1) * bits / x - 1)
        squares, count = squares + seen @ seen, count + bits.sum()
        turns.append(plays)
    assert np.any(turns, 0).tolist() == [True, True, False]


@pytest.mark.parametrize(("cost", "stretch"), [(0, 1), (2, 1.5)])
def test_adahedge_plays_an_item_while_its_regret_is_above_the_root_of_q_ln2(cost, stretch):
    proposal, rng = np.array([1, 0, 1]), np.random.default_rng(0)
    shield = Shield(Game(3, 100, switch_cost=cost), 0, of=stubborn(*proposal))
    own_sums, squares, sums, gaps = np.zeros((4, 3))
    for losses in rng.uniform([-0.4, -1, -0.5], [1, 0.4, 0.5], (100, 3)):
        regrets = proposal * own_sums - np.minimum(own_sums, 0)
        plays, x = regrets > np.sqrt(stretch * squares * LN2), 1.0 * proposal
        for i in np.flatnonzero(plays):
            x[i] = hedge([0, sums[i]], gaps[i])[1]
            gaps[i] += mixability_gap([0, sums[i]], gaps[i], [0, losses[i]])
        assert shield.probabilities == pytest.approx(x)
        bits = shield.act()
        shield.update(bits, losses, -bits @ losses)
        own_sums += ~plays * losses
        sums += plays * losses
        squares += losses**2
    assert gaps[:2].all()


@pytest.mark.parametrize(("cost", "stretch"), [(0, 1), (2, 1.5)])
def test_the_fallback_on_a_set_under_full_feedback(cost, stretch):
    """The runs differ only in their random numbers, so together they show the rate."""
    game, runs, rng = Game(5, 120, k=2, switch_cost=cost), 200, np.random.default_rng(0)
    fallback, members, log_c = SubsetFallback(game, (runs, 5)), game.subsets.members(), log(10)
    proposal = np.array([1, 1, 0, 0, 0]) > 0
    own_sums, sums, gap, spans, plays, turns = np.zeros(5), np.zeros(5), 0, [], False, 0
    table = rng.uniform(-0.5, 0.5, (120, 5)) + 0.15 * proposal
    # The fallback takes over at once. Its second span is just too large for Hoeffding's term.
    table[:3] = np.outer([1, 0.2, 8.9 * 0.2 / log_c], proposal) / 2
    for t, losses in enumerate(table, 1):
        luck, own = rng.random((runs, 5)), np.tile(proposal, (runs, 1))
        decision = fallback.guard(Decision(own.copy()), np.zeros((runs, 5)), luck.copy)
        scaled = np.tile(sums * log_c / gap if gap else sums, (runs, 1))
        assert (decision.by_fallback == plays).all()
        assert (
            decision.bits == (game.subsets.sample_softmin(scaled, luck) if plays else own)
        ).all()
        tell(fallback, decision, np.tile(losses, (runs, 1)))
        spans.append(d := np.ptp(members @ losses))
        if plays:
            gap += min(d, d * d * log_c / (8 * gap)) if gap else d
            sums, turns = sums + losses, turns + 1
        else:
            own_sums += losses
        u, regret = sqrt(t * log_c), own_sums @ proposal - (members @ own_sums).min()
        plays = regret > max(u / 2, 0.75 * u - 2.2) * sqrt(stretch * np.mean(np.square(spans)))
    assert 20 < turns < 100


@pytest.mark.parametrize(
    ("fields", "count"), [({"k": 2}, 6), ({"decision_set": "at-most(k=2)"}, 11)]
)
def test_the_account_on_a_set_under_semi_bandit_feedback(fields, count):
    game, rng = Game(4, 400, feedback="semi-bandit", **fields), np.random.default_rng(0)
    fallback, members = SubsetAccount(game, (4,)), game.subsets.members()
    eta, proposal = sqrt(log(count) / (2 * 2 * 4 * 400)), np.array([1, 1, 0, 0]) > 0
    own_sums, sums = np.zeros((2, 4))
    paid, mean, squares, kinds = 0, 0, [], set()
    for t in range(1, 401):
        left = 4 * sqrt(2 * 4 * t) - (paid - members @ own_sums)
        slacks = np.array([left[members[:, i] > 0].min() for i in (2, 3)])
        luck = rng.random(4)
        decision = fallback.guard(Decision(proposal.copy()), np.zeros(4), luck.copy)
        bits = decision.bits
        seen = bits * rng.uniform([0.6, 0.6, -1, -1], [1, 1, -0.6, 0])
        if plays := left.min() < 0 or (2 / slacks).sum() > 1 / 4:
            masses = np.exp(-eta * members @ sums)
            weights, kind = bits / (masses @ members / masses.sum()), "polyexp"
            sums += (seen + 1) * weights - 1
        else:
            wanted = 2 * t * np.mean(squares or 0) / slacks**2
            u = np.maximum(2 / slacks, wanted / max(4 * wanted.sum(), 1))
            weights, kind = proposal / (1 - u.sum()), "proposal"
            if (at := np.searchsorted(u.cumsum(), luck[0])) < 2:
                weights, kind = np.eye(4)[2 + at] / u[at], "target"
                assert bits[2 + at]
                assert bits[:2].sum() == 1
            paid, own_sums = paid + seen.sum(), own_sums + mean + (seen - mean) * weights
        assert decision.by_fallback == plays
        assert decision.weights == pytest.approx(weights)
        tell(fallback, decision, seen)
        errors = seen[bits] - mean
        squares.extend(errors**2)
        mean += errors.sum() / max(len(errors), 1) / min(t, 50)
        kinds.add(kind)
    assert kinds == {"polyexp", "proposal", "target"}


@pytest.mark.parametrize(("slack", "plays"), [(0.01, False), (-0.01, True)])
def test_polyexp_plays_when_only_the_proposals_own_slack_is_below_0(slack, plays):
    fallback = SubsetAccount(Game(4, feedback="semi-bandit", k=1), (4,))
    fallback.own_sums[1:] = 100
    fallback.own_paid += 4 * sqrt(4) - slack
    decision = fallback.guard(Decision(np.arange(4) == 0), np.zeros(4), lambda: np.full(4, 0.5))
    assert decision.by_fallback == plays


def test_the_variance_of_one_value_is_its_square():
    baseline = Baseline((2,))
    baseline.measure(np.array([0.5, 1]), np.array([1, 0]))
    assert baseline.variance == [0.25]


def test_without_exponential_weights_the_perturbed_leader_plays_at_their_rate():
    game, z = Game(decision_set="matchings(rows=2, columns=2)"), np.zeros((2, 4))
    fallback, own = SubsetFallback(game, (2, 4)), np.tile([True, False, False, True], (2, 1))
    for _ in range(2):
        tell(fallback, fallback.guard(Decision(own.copy()), z, z.copy), own / 4)
    # The second round was the fallback's. Its gap is now 1/2, and so is the diagonal's loss.
    z[:, 0] = -log(2) * np.array([0.999, 1.001])
    assert fallback.guard(Decision(own), z, z.copy).bits[:, 0].tolist() == [False, True]
