"""The two kinds of legal subsets, against enumeration."""

import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import optimize, special, stats

from hypercube_env import Game
from tests.helpers import vertices

N = 5
each_k = st.sampled_from([None, *range(1, N)])
with_ties = arrays(float, N, elements=st.integers(-2, 2))


def legal(k):
    return np.array([each for each in vertices(N) if k in (None, each.sum())])


@pytest.mark.parametrize("k", [None, 1, 2, 4])
def test_they_are_listed_counted_and_numbered(k):
    subsets, points = Game(N, k=k).subsets, legal(k)
    assert sorted(subsets.members().tolist()) == points.tolist()
    assert [subsets.numbered(at).tolist() for at in range(subsets.count)] == points[
        :, ::-1
    ].tolist()
    assert subsets.log_count == pytest.approx(math.log(len(points)))
    assert subsets.share == points.mean()
    assert subsets.diameter == abs(points[:, None] - points).sum(-1).max()


@given(with_ties, each_k)
def test_the_best_and_the_leader(losses, k):
    subsets, costs = Game(N, k=k).subsets, legal(k) @ losses
    leaders = legal(k)[costs == costs.min()]
    assert subsets.best_loss(losses) == costs.min()
    assert subsets.best(losses).tolist() in leaders.tolist()
    np.testing.assert_allclose(subsets.leader(losses), leaders.mean(0))


def test_ties_go_by_the_draw_or_to_the_first():
    subsets, losses = Game(4, k=2).subsets, np.array([0.0, 0.0, -1.0, 0.0])
    assert subsets.best(losses).tolist() == [1, 0, 1, 0]
    assert subsets.best(losses, lambda: np.array([0.5, 0.4, 0.9, 0.1])).tolist() == [0, 0, 1, 1]


def draws(*rows):
    return iter(map(np.array, rows)).__next__


def test_sampling_gives_each_item_its_probability_exactly():
    x, order = np.array([0.9, 0.0, 0.35, 1.0, 0.75]), [0.3, 0.1, 0.9, 0.5, 0.2]
    offsets = (np.arange(20) + 0.5) / 20
    played = [Game(N, k=3).subsets.sample(x, draws(order, [u])) for u in offsets]
    np.testing.assert_allclose(np.mean(played, 0), x)


def test_equal_probabilities_give_all_subsets_alike():
    rng, x = np.random.default_rng(0), np.full((5000, N), 0.4)
    counts = Counter(map(bytes, Game(N, k=2).subsets.sample(x, lambda: rng.random(x.shape))))
    assert len(counts) == 10
    assert stats.chisquare(list(counts.values())).pvalue > 0.01


@pytest.mark.parametrize("error", [-1e-9, 1e-9])
@pytest.mark.parametrize("offset", [0.0, 1 - 2**-53])
def test_rounding_never_changes_the_count(error, offset):
    x = np.array([0.5, 1.0, 0.5 + error, 0.0, 0.0])
    bits = Game(N, k=2).subsets.sample(x, draws(range(N), [offset]))
    assert bits.tolist() in ([1, 1, 0, 0, 0], [0, 1, 1, 0, 0])


@pytest.mark.parametrize("x", [[0.5] * 5, [2, 0, 0, 0, 0], [1, 1, np.nan, 0, 0]])
def test_probabilities_that_cannot_be_played_are_refused(x):
    with pytest.raises(ValueError, match=r"add up to 2, not .*project"):
        Game(N, k=2).subsets.sample(np.array(x), draws())


LINKS = [
    lambda z: special.expit(-z),
    lambda z: np.clip(0.5 - z, 0, 1),
    lambda z: special.expit(-1e4 * z),
    lambda z: special.expit(40 - z / 1e3),
    lambda z: 0.5 - np.arctan(z) / np.pi,
    lambda z: np.minimum(special.expit(-z) + 1 / (4 + np.maximum(z, 0) ** 2), 1),
]


@given(
    arrays(float, (2, N), elements=st.floats(-1e4, 1e4) | st.floats(-1, 1)),
    st.integers(1, N - 1),
    st.sampled_from(LINKS),
)
def test_the_projection_is_scipys_root_alone_and_in_a_batch(values, k, link):
    subsets = Game(N, k=k).subsets
    for row, x in zip(values, subsets.project(link, values), strict=True):
        shift = optimize.brentq(
            lambda shift, row=row: link(row + shift).sum() - k, -1e6, 1e6, xtol=1e-13, maxiter=500
        )
        np.testing.assert_allclose(x, link(row + shift), atol=1e-7)
        np.testing.assert_array_equal(x, subsets.project(link, row))
        assert x.sum() == pytest.approx(k, abs=1e-7)


def test_a_link_that_rises_is_refused():
    with pytest.raises(ValueError, match="must fall from 1 to 0"):
        Game(N, k=1).subsets.project(special.expit, np.zeros(N))
