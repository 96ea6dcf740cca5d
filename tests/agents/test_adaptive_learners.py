"""The agents that are not in the paper."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

from agents import FTL, AdaHedge, FixedShare, Minimax, PolyExp, Thompson, Tsallis
from agents.benchmark import play
from agents.core.maths.tsallis_entropy import tsallis_minimiser
from agents.minimax import game_value
from hypercube_env import Game
from tests.agents.signs import BANDIT, SEMI_BANDIT
from tests.helpers import (
    TABLE,
    feed,
    leaves_its_bound,
    losses_of,
    make,
    make_vec,
    regret_per_item,
    vertices,
)

sequences = arrays(float, st.tuples(st.integers(1, 40), st.just(3)), elements=st.floats(-1, 1))


@pytest.mark.parametrize("rounds", [1, 2, 7, 12, 1000, 10_000])
def test_the_value_of_the_game(rounds):
    exact = rounds * math.comb(rounds - 1, (rounds - 1) // 2) / 2**rounds
    assert game_value(rounds) == pytest.approx(exact, rel=1e-11)


def test_minimax_equalises_all_sign_sequences():
    regrets = regret_per_item(Minimax(Game(4096, 12)), 2.0 * vertices(12).T - 1)
    np.testing.assert_allclose(regrets, 1.353515625, rtol=1e-12)


@pytest.mark.parametrize("kind", [Minimax, AdaHedge])
@given(sequences)
def test_the_bound_holds_on_any_sequence(kind, losses):
    agent = kind(Game(3, len(losses)))
    assert regret_per_item(agent, losses).max() <= agent.regret_bound / 3 + 1e-9


def test_adahedge_has_its_known_values():
    met = feed(AdaHedge(Game(1)), [[1], [1], [-1], [1]])
    np.testing.assert_allclose(met[:, 0], [0.5, 0.2, 0.0848027, 0.255116], atol=5e-7)
    losses = losses_of(make(n=1, adversary="anti-leader"))
    assert regret_per_item(AdaHedge(Game(1)), losses) == pytest.approx(13.1703, abs=5e-5)


@pytest.mark.parametrize("scale", [1e-200, 1e-3, 1e6])
@leaves_its_bound
def test_adahedge_needs_no_scale_or_horizon(scale):
    late = np.vstack([np.zeros((3, 5)), scale * TABLE])
    np.testing.assert_allclose(feed(AdaHedge(Game(5, 1)), late)[3:], feed(AdaHedge(Game(5)), TABLE))


@pytest.mark.parametrize("kind", [FTL, Minimax, AdaHedge, FixedShare])
def test_the_signed_cube_learns_the_same_bits(kind):
    binary, signed = (kind(Game(5, 60, domain)) for domain in ("binary", "signed"))
    np.testing.assert_array_equal(feed(binary, TABLE), feed(signed, TABLE))
    assert signed.regret_bound == (binary.regret_bound and 2 * binary.regret_bound)


def best_plan(losses, switches):
    """cost[k, bit, item]: the least loss with at most k switches, ending on that bit."""
    cost = np.zeros((switches + 1, 2, losses.shape[1]))
    for loss in losses:
        cost[1:] = np.minimum(cost[1:], cost[:-1, ::-1])
        cost[:, 1] += loss
    return cost[-1].min(0)


@given(sequences, st.integers(0, 6))
def test_fixed_share_is_within_its_bound_of_the_best_plan(losses, switches):
    agent = FixedShare(Game(3, len(losses)), switches=switches)
    regrets = (feed(agent, losses) * losses).sum(0) - best_plan(losses, switches)
    assert regrets.max() <= agent.regret_bound / 3 + 1e-9


@pytest.mark.parametrize("switches", [0, 1, 3, 9])
def test_fixed_share_is_within_its_bound_on_all_sign_sequences(switches):
    losses = 2.0 * vertices(12).T - 1
    agent = FixedShare(Game(4096, 12), switches=switches)
    regrets = (feed(agent, losses) * losses).sum(0) - best_plan(losses, switches)
    assert regrets.max() <= agent.regret_bound / 4096


def test_fixed_share_is_its_recursion():
    share, x = 3 / 59, np.full(5, 0.5)
    eta = math.sqrt(8 * (math.log(2) - 3 * math.log(share) - 56 * math.log(1 - share)) / 60)
    for met, loss in zip(feed(FixedShare(Game(5, 60), switches=3), TABLE), TABLE, strict=True):
        np.testing.assert_allclose(met, x)
        x = share + (1 - 2 * share) * x / (x + (1 - x) * np.exp(eta * loss))


def test_fixed_share_tracks_where_polyexp_cannot():
    losses = losses_of(make(n=8, horizon=5000, adversary="switching")).astype(float)
    plan = np.minimum(losses.reshape(5, 1000, 8).sum(1), 0).sum()
    ours, theirs = (
        (feed(kind(Game(8, 5000)), losses) * losses).sum() - plan for kind in (FixedShare, PolyExp)
    )
    assert ours <= theirs / 3


@given(st.floats(-1e3, 1e3))
def test_tsallis_closed_form_is_the_minimiser(u):
    (x,), (variance,) = tsallis_minimiser(np.array([u]))
    assert 1 / math.sqrt(x) - 1 / math.sqrt(1 - x) == pytest.approx(u, rel=1e-6, abs=1e-12)
    assert variance == pytest.approx(x * (1 - x), rel=1e-6)


@pytest.mark.parametrize("feedback", ["bandit", "semi-bandit"])
def test_tsallis_is_blind_to_scale(feedback):
    regrets = []
    for scale in (1, 2**-20):
        env = make(
            feedback=feedback, adversary="replay", adversary_kwargs={"source": scale * TABLE}
        )
        regrets.append(play(env, Tsallis(env)).regret / scale)
    assert regrets[0] == pytest.approx(regrets[1])


@pytest.mark.parametrize(
    ("feedback", "n", "horizon", "adversary", "most"),
    [
        *(
            ("bandit", 16, 20_000, *row)
            for row in zip(BANDIT.values(), [8000, 600, 700, 0, 13_000], strict=True)
        ),
        *(
            ("semi-bandit", 10, 10_000, *row)
            for row in zip(SEMI_BANDIT.values(), [550, -3467], strict=True)
        ),
    ],
)
def test_tsallis_meets_its_targets(feedback, n, horizon, adversary, most):
    envs = make_vec(64, n=n, horizon=horizon, feedback=feedback, adversary=adversary)
    assert play(envs, Tsallis(envs)).regret.mean() <= most


@pytest.mark.parametrize(
    ("domain", "feedback"), [("binary", "bandit"), ("signed", "bandit"), ("binary", "semi-bandit")]
)
def test_thompson_has_the_exact_posterior(domain, feedback):
    agent = Thompson(Game(5, 60, domain, feedback))
    precision, weighted = np.eye(5), np.zeros(5)
    for bits, loss in zip(np.random.default_rng(1).integers(2, size=(60, 5)), TABLE, strict=True):
        point = 2 * bits - 1 if domain == "signed" else bits
        design = point[None] if feedback == "bandit" else np.diag(point)
        agent.update(bits, design @ loss, -point @ loss)
        noise = max(point @ point, 1) if feedback == "bandit" else 1
        precision += design.T @ design / noise
        weighted += design.T @ design @ loss / noise
    covariance = np.linalg.inv(precision)
    below_zero = stats.norm.cdf(0, covariance @ weighted, np.sqrt(covariance.diagonal()))
    np.testing.assert_allclose(agent.probabilities, below_zero, rtol=1e-9)


def test_thompson_states_its_limit():
    with pytest.raises(ValueError, match=r"limit of 2,000\. Tracker"):
        Thompson(Game(10**6, feedback="bandit"))
