"""Our decision sets, against enumeration."""

import copy
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats

from hypercube_env import Game, Paths
from tests.decision_sets import EXAMPLES, all_sets, with_marginals, with_projection, with_weights

seeds = st.integers(0, 2**32)
DRAWS = 4000


def rows_of(points):
    return sorted(np.asarray(points, int).tolist())


def shares(points, bits):
    """How often each of the points was drawn."""
    counts = (np.asarray(bits)[:, None] == points).all(-1).sum(0)
    assert counts.sum() == len(bits)
    return counts


def assert_drawn_with(probabilities, counts):
    """No count lies in a tail of its binomial distribution that has less than 1e-9."""
    low, high = stats.binom.interval(1 - 1e-9, DRAWS, probabilities.clip(0, 1))
    assert np.all((low <= counts) & (counts <= high))


@given(all_sets)
def test_they_are_listed_counted_and_numbered(listed):
    subsets, points = listed.subsets, listed.points
    assert rows_of(subsets.members()) == rows_of(points)
    assert subsets.count == len(points)
    assert subsets.log_count == pytest.approx(math.log(len(points)), abs=1e-12)
    in_binary_order = points[(points @ 2 ** np.arange(subsets.n)).argsort()]
    np.testing.assert_array_equal(subsets.numbered(np.arange(len(points))), in_binary_order)
    np.testing.assert_allclose(subsets.share, points.mean(0), atol=1e-12)
    sizes = set(points.sum(1))
    assert (subsets.largest, subsets.size) == (max(sizes), min(sizes) if len(sizes) == 1 else None)
    assert subsets.diameter >= abs(points[:, None] - points).sum(-1).max()


@given(all_sets, seeds)
def test_the_oracle_finds_a_best_member_for_a_batch_as_for_one(listed, seed):
    subsets, points = listed.subsets, listed.points
    losses = np.random.default_rng(seed).integers(-2, 3, (2, 3, subsets.n)) / 2
    best, least = subsets.best(losses), (losses @ points.T).min(-1)
    shares(points, best.reshape(6, -1))
    np.testing.assert_array_equal((best * losses).sum(-1), least)
    np.testing.assert_array_equal(subsets.best_loss(losses), least)
    np.testing.assert_array_equal(subsets.best(losses[1, 2]), best[1, 2])


@given(all_sets, seeds)
def test_membership(listed, seed):
    subsets, points, rng = listed.subsets, listed.points, np.random.default_rng(seed)
    near = points[rng.integers(len(points), size=200)] ^ (rng.random((200, subsets.n)) < 0.15)
    legal = (near[:, None] == points).all(-1).any(-1)
    np.testing.assert_array_equal(subsets.contains(near.astype(np.int8)), legal)


@given(all_sets, seeds)
def test_as_many_items_as_possible_are_forced_in_and_the_rest_still_counts(listed, seed):
    subsets, points, rng = listed.subsets, listed.points, np.random.default_rng(seed)
    losses, forced = rng.normal(size=subsets.n), rng.random(subsets.n) < 0.3
    best = subsets.best(np.where(forced, -np.inf, losses))
    ranks = [
        (-(each @ forced), round(each @ (losses * ~forced), 9)) for each in (best * 1, *points)
    ]
    assert ranks[0] == min(ranks)


@given(all_sets, seeds)
def test_an_item_is_in_the_best_subset_just_below_its_cutoff(listed, seed):
    subsets, points = listed.subsets, listed.points
    losses = np.random.default_rng(seed).normal(size=subsets.n)
    costs = (points @ losses)[:, None]
    with_it, without = (np.where(points == bit, costs, np.inf).min(0) for bit in (1, 0))
    cutoffs = subsets.cutoffs(losses, np.ones(subsets.n, bool))
    np.testing.assert_allclose(cutoffs, losses + without - with_it, atol=1e-12)
    np.testing.assert_allclose(subsets.reduced_costs(losses), with_it - costs.min(), atol=1e-12)


@given(with_weights, seeds, st.sampled_from([1, 30, 10_000]))
def test_marginals_and_the_leader(listed, seed, scale):
    subsets, points = listed.subsets, listed.points
    losses = scale * np.random.default_rng(seed).integers(-2, 3, (3, subsets.n)) / 2
    costs = losses @ points.T
    weights, leaders = special.softmax(-costs, 1), costs == costs.min(1, keepdims=True)
    np.testing.assert_allclose(subsets.softmin(losses.copy()), weights @ points, atol=1e-14 * scale)
    if subsets.lacks("marginals"):
        assert subsets.leader(losses) is None
        return
    tied = leaders @ points / leaders.sum(1, keepdims=True)
    losses[0, -1] = tied[0] = np.nan
    np.testing.assert_allclose(subsets.leader(losses), tied, atol=1e-12)


@pytest.mark.parametrize(
    ("spec", "losses", "count", "marginals"),
    [
        ("at-most(k=2)", [1, 0, -1, 2], 11, [181078, 428115, 690060, 69806]),
        ("groups(sizes=[2, 3])", [1, 0, -1, 2, 0], 6, [268941, 731059, 705385, 35119, 259496]),
        (
            "grid(rows=2, columns=2)",
            [1, 0, -1, 2, 0, 1, -1, 0, 2, 1, 0, -1],
            6,
            [50161, 949839, 45619, 4542, 45619, 33564, 916275, 19053, 19053, 64672, 916275, 935328],
        ),
    ],
)
def test_known_marginals_in_millionths(spec, losses, count, marginals):
    subsets = Game(len(losses), decision_set=spec).subsets
    assert subsets.count == count
    np.testing.assert_allclose(1e6 * subsets.softmin(np.array(losses, float)), marginals, atol=0.5)


@given(with_weights, seeds)
def test_draws_follow_the_weights(listed, seed):
    subsets, points, rng = listed.subsets, listed.points, np.random.default_rng(seed)
    losses = np.tile(rng.normal(size=subsets.n), (DRAWS, 1))
    drawn = subsets.sample_softmin(losses, rng.random(losses.shape))
    assert_drawn_with(special.softmax(-points @ losses[0]), shares(points, drawn))


@given(with_marginals, seeds)
def test_draws_follow_the_marginals(listed, seed):
    subsets, points, rng = listed.subsets, listed.points, np.random.default_rng(seed)
    x = rng.dirichlet(np.full(len(points), 0.3)) @ points
    drawn = subsets.sample(np.tile(x, (DRAWS, 1)), lambda: rng.random((DRAWS, subsets.n)))
    shares(points, drawn)
    assert_drawn_with(x, drawn.sum(0))


@given(all_sets, seeds)
def test_uniform_play_is_uniform_over_the_subsets(listed, seed):
    subsets, points = listed.subsets, listed.points
    drawn = subsets.uniform(np.random.default_rng(seed).random((DRAWS, subsets.n)))
    assert_drawn_with(np.full(len(points), 1 / len(points)), shares(points, drawn))


@given(with_projection, seeds)
def test_the_projection_is_the_nearest_mixture_of_subsets(listed, seed):
    subsets, points = listed.subsets, listed.points
    values = np.random.default_rng(seed).normal(size=subsets.n)
    x = subsets.project(lambda z: np.clip(0.5 - z, 0, 1), values)
    assert optimize.nnls(np.vstack([points.T, np.ones(len(points))]), np.append(x, 1))[1] < 1e-9
    assert ((points - x) @ (0.5 - values - x)).max() < 1e-9


@pytest.mark.parametrize("name", ["at-most", "groups", "matchings"])
def test_ties_favour_no_item(name):
    subsets, rng = EXAMPLES[name].subsets, np.random.default_rng(0)
    chosen = subsets.best(-np.ones((DRAWS, subsets.n)), lambda: rng.random((DRAWS, subsets.n)))
    points = EXAMPLES[name].points
    assert_drawn_with(points[points.sum(1) == subsets.largest].mean(0), chosen.sum(0))


@pytest.mark.parametrize("name", ["at-most", "groups", "grid"])
def test_probabilities_that_no_draw_has_are_refused(name):
    subsets = EXAMPLES[name].subsets
    with pytest.raises(ValueError, match=r"the probabilities must lie in \[0, 1\], and add up"):
        subsets.sample(np.full(subsets.n, 0.9), lambda: np.zeros(subsets.n))


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_game_equals_its_copy_and_its_pickle_but_no_other(name):
    game = EXAMPLES[name].game()
    twins = {game, copy.deepcopy(game), pickle.loads(pickle.dumps(game))}
    assert twins & {each.game() for each in EXAMPLES.values()} == twins == {game}
    assert sum(game == each.game() for each in EXAMPLES.values()) == 1


def test_graphs_are_equal_if_their_edges_are_joined_alike():
    first = Paths(["ab", "bz", "az"], "a", "z")
    assert first == Paths([(0, 1), (1, 2), (0, 2)], 0, 2) != Paths(["ab", "az", "bz"], "a", "z")
