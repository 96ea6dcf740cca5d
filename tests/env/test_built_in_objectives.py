"""``landscape`` and ``two-armed``, against enumeration and known values."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from agents import UnplayableError
from hypercube_env import Game
from hypercube_env.adversaries.two_armed import TwoArmed
from hypercube_env.rules import point_of
from tests.helpers import make, vertices


def drawn(adversary, seed=0, **fields):
    """The objective of an episode, and the points of all its legal subsets."""
    env = make(adversary=adversary, **fields)
    env.reset(seed=seed)
    game = env.unwrapped.game
    bits = vertices(game.n)
    return env.unwrapped._referee.adversary(), point_of(game, bits[game.subsets.contains(bits)])


GAMES = [{"n": n, "domain": d} for n in range(1, 9) for d in ("binary", "signed")]
GAMES += [{"n": 7, "k": 3}, {"decision_set": "groups(sizes=[2, 3, 4])"}]


@given(st.integers(0, 999), st.sampled_from(GAMES), st.sampled_from([0, 0.2, 1]))
def test_a_landscapes_best_subset_is_exact_and_its_totals_are_in_range(seed, fields, share):
    objective, points = drawn(f"landscape(interactions={share}, noise=2, drift=3)", seed, **fields)
    means, game = objective.expected_total(7, points), objective.game
    best = objective.expected_total(7, point_of(game, objective.best_action()))
    assert best == pytest.approx(means.min(), abs=1e-12)
    waves = [objective.expected_total(t, points[0]) for t in range(0, 500, 5)]
    assert np.ptp(waves) == pytest.approx(2 * 3 * means.std(), rel=1e-3)
    without_wave = (means + objective.expected_total(7 + 250, points)) / 2
    assert abs(without_wave).max() + (6 * 2 + 3) * means.std() <= game.n


@pytest.mark.parametrize("n", [2, 7, 8])
def test_interactions_have_their_share_of_the_variance(n):
    objective, points = drawn("landscape(interactions=0.3)", n=n, domain="signed")
    means = objective.expected_total(0, points)
    linear = points.T @ means / len(points)
    assert 1 - linear @ linear / means.var() == pytest.approx(0.3)
    assert abs(means.mean()) > 0.4 * n


def test_the_noise_is_in_deviations_of_the_means():
    objective, points = drawn("landscape(noise=0.5)", n=5, k=2)
    totals = [objective.total(0, points[0]) for _ in range(4000)]
    assert np.std(totals) == pytest.approx(0.5 * objective.expected_total(0, points).std(), 0.05)


def test_a_landscape_is_exact_on_a_large_cube_and_refuses_a_large_set():
    env = make(n=3001, adversary="landscape")
    env.reset(seed=0)
    objective = env.unwrapped._referee.adversary()
    best = 1.0 * objective.best_action()
    flipped = abs(best - np.eye(3001))
    assert objective.expected_total(0, flipped).min() > objective.expected_total(0, best)
    with pytest.raises(UnplayableError, match="Take a smaller set, or the whole cube"):
        make(n=40, k=20, adversary="landscape")


@pytest.mark.parametrize(("n", "floor"), [(2, 33.51), (4, 134.05), (8, 536.19), (16, 2144.66)])
def test_the_floor_has_its_known_values(n, floor):
    assert TwoArmed().floor(Game(n, 4000)) == pytest.approx(floor, abs=0.005)


def test_two_armed_states_the_mean_of_its_clipped_total():
    objective, points = drawn("two-armed(sigma=1)", n=2, horizon=100)  # so eps is 1/4
    noise = stats.norm(0, 2)
    means = [
        integrate.quad(
            lambda z, m=m: np.clip(m + z, -2, 2) * noise.pdf(z), -20, 20, points=[-2 - m, 2 - m]
        )[0]
        for m in (-0.5, 0, 0, 0.5)
    ]
    np.testing.assert_allclose(np.sort(objective.expected_total(0, points)), means, atol=1e-7)


def test_two_armed_refuses_a_large_eps():
    with pytest.raises(UnplayableError, match=r"eps=0.251.* at least 100\."):
        make(n=8, horizon=99, adversary="two-armed")
