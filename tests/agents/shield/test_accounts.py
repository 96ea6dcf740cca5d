"""The facts that the shield's bound rests on: no account passes its limit, and none is biased."""

import copy
import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agents import Decision, Round
from agents.shield import _fallback_for
from hypercube_env import Game
from hypercube_env.rules import feedback_of, point_of

CUBES = [
    {"feedback": "semi-bandit"},
    {"feedback": "bandit"},
    {"feedback": "bandit", "domain": "signed"},
]
SETS = [
    {"feedback": "semi-bandit", "n": 4, "k": 2},
    {"feedback": "semi-bandit", "n": 3, "decision_set": "at-most(k=2)"},
    {"feedback": "semi-bandit", "n": 4, "decision_set": "groups(sizes=[1, 3])"},
    {"feedback": "semi-bandit", "n": 7, "decision_set": "grid(rows=1, columns=2)"},
    {"feedback": "bandit", "n": 3, "k": 1},
    {"feedback": "bandit", "n": 2, "decision_set": "at-most(k=1)"},
]
FULL = [{}, {"n": 4, "k": 2}]


def game_with(fields, horizon=400):
    return Game(**{"n": 2, "horizon": horizon, **fields})


def guarded(fallback, proposals, uniforms):
    from scipy.special import ndtri

    own = Decision(proposals.copy(), 1.0 * proposals)
    return fallback.guard(own, ndtri(uniforms), lambda: uniforms)


def tell(fallback, decision, losses):
    costs = point_of(fallback.game, decision.bits) * losses
    seen = feedback_of(fallback.game, np.broadcast_to(losses, costs.shape), costs, costs.sum(-1))
    last = Round(decision.bits.astype(np.int8), 1.0 * seen, costs.sum(-1, keepdims=True))
    last.decision = decision
    fallback.observe(last)


def excess(fallback, t):
    """By how much the account is above what the proof allows it after round t."""
    game = fallback.game
    s, n, root = game.subsets.largest, game.n, math.sqrt(t)
    if game.feedback == "full" and game.subsets.independent:
        regret = fallback.own_paid - np.minimum(fallback.own_sums, 0)
        return regret - root * math.sqrt(math.log(2)) - 1
    if game.subsets.independent:
        return fallback.regrets - (4 if game.feedback == "semi-bandit" else 2.6 * n) * root
    regret = fallback.own_paid - (fallback.own_sums @ game.subsets.members().T).min(-1)
    if game.feedback == "full":
        u = root * math.sqrt(math.log(game.subsets.count))
        return regret - game.subsets.diameter * (max(u / 2, 0.75 * u - 2.2) + 1)
    return regret - 4 * math.sqrt(s * n) * root - 2 * s


@pytest.mark.parametrize("fields", [*FULL, *CUBES, *SETS], ids=str)
@settings(max_examples=6)
@given(seed=st.integers(0, 999), stretch=st.integers(1, 200), luck=st.sampled_from([1, 4, 30]))
def test_no_agent_losses_or_luck_take_an_account_past_its_limit(fields, seed, stretch, luck):
    """Small uniform numbers make the rare, heavy flips happen all the time."""
    game, rng, shape = game_with(fields), np.random.default_rng(seed), (16, fields.get("n", 2))
    fallback, highest = _fallback_for(game, shape), -np.inf
    for t in range(game.horizon):
        if t % stretch == 0:
            losses, spite = rng.choice([-1, -1, -0.25, 0, 1, 1], shape), rng.random((16, 1)) < 0.6
            proposals = game.subsets.best(np.where(spite, -losses, rng.normal(size=shape)))
        uniforms = rng.random(shape) ** np.where(rng.random((16, 1)) < 0.3, luck, 1)
        tell(fallback, guarded(fallback, proposals, uniforms), losses)
        highest = max(highest, excess(fallback, t + 1).max())
    assert highest < 1e-9


def warmed_up(game, seed):
    """A fallback in mid-game, with noise measured and a mean that is not 0."""
    fallback, rng = _fallback_for(game, (game.n,)), np.random.default_rng(seed)
    for _ in range(300):
        proposal = game.subsets.best(rng.normal(size=game.n))
        losses = (
            rng.choice([-0.25, 0.5, 0.75], game.n) if game.n > 2 else rng.choice([-0.5, 0.75], 2)
        )
        tell(fallback, guarded(fallback, proposal, rng.random(game.n)), losses)
    return fallback


def after(fallback, proposal, uniforms, losses):
    twin = copy.deepcopy(fallback)
    tell(twin, decision := guarded(twin, proposal, uniforms), losses)
    return twin, decision


@pytest.mark.parametrize("fields", CUBES, ids=str)
@pytest.mark.parametrize("overdrawn", [False, True])
def test_the_cubes_estimates_are_unbiased(fields, overdrawn):
    game, losses = game_with(fields), np.array([0.75, -0.5])
    fallback, edge = warmed_up(game, 0), 2 if game.domain == "signed" else 1
    fallback.regrets[:], fallback.sums[:] = [[3, 1e3 * overdrawn], [-5, 7]], [4, -9]
    fallback._plan()
    assert fallback.plays.tolist() == [False, overdrawn]
    for proposal in map(np.array, itertools.product([False, True], repeat=2)):
        x, regrets, sums = fallback.marginals(1.0 * proposal), 0, 0
        for bits in map(np.array, itertools.product([False, True], repeat=2)):
            if chance := np.where(bits, x, 1 - x).prod():
                twin, decision = after(fallback, proposal, np.where(bits, 1e-12, 1 - 1e-12), losses)
                assert decision.bits.tolist() == bits.tolist()
                regrets += chance * (twin.regrets - fallback.regrets)
                sums += chance * (twin.sums - fallback.sums)
        own = edge * losses * ~fallback.plays
        np.testing.assert_allclose(regrets, [x * own, (x - 1) * own], atol=1e-12)
        np.testing.assert_allclose(sums, edge * losses * fallback.plays, atol=1e-12)


@pytest.mark.parametrize("fields", SETS, ids=str)
def test_a_sets_estimates_are_unbiased(fields):
    game = game_with(fields)
    fallback, losses = warmed_up(game, 1), np.arange(game.n) / 4 - 0.75
    assert fallback.baseline.mean > 0.1
    for proposal in game.subsets.members() > 0:
        plays, chances = fallback._plan(proposal)
        assert not plays
        edges, sums, paid, truth = np.array([0, *chances.cumsum(), 1]), 0, 0, 0
        for low, high in itertools.pairwise(edges):  # each target, and then none
            if high > low:
                twin, decision = after(
                    fallback, proposal, np.full(game.n, (low + high) / 2), losses
                )
                assert game.subsets.contains(decision.bits)
                sums += (high - low) * (twin.own_sums - fallback.own_sums)
                paid += (high - low) * (twin.own_paid - fallback.own_paid)
                truth += (high - low) * decision.bits @ losses
        np.testing.assert_allclose([*sums, paid], [*losses, truth], atol=1e-12)


@pytest.mark.parametrize("fields", SETS, ids=str)
def test_an_overdrawn_set_is_played_by_polyexp_with_unbiased_estimates(fields, monkeypatch):
    game = game_with(fields)
    fallback, losses = warmed_up(game, 1), np.arange(game.n) / 4 - 0.75
    fallback.own_paid += 1e3
    fallback.sums[:] = 20 * losses[::-1]
    members = game.subsets.members()
    weights, sums = np.exp(-fallback.eta * members @ fallback.sums), 0
    for member, chance in zip(members > 0, weights / weights.sum(), strict=True):
        monkeypatch.setattr(type(game.subsets), "sample_softmin", lambda *_, drawn=member: drawn)
        twin, _ = after(fallback, members[0] > 0, np.full(game.n, 0.5), losses)
        assert np.array_equal(twin.own_sums, fallback.own_sums)
        sums += chance * (twin.sums - fallback.sums)
    np.testing.assert_allclose(sums, losses, atol=1e-12)
