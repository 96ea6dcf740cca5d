"""The second moments P = E[X X^T] of a draw X, from which a total gives each item's loss."""

import functools
from typing import NamedTuple

import numpy as np

from hypercube_env.arrays import Array, Floats, item_sums
from hypercube_env.subsets import DecisionSet

# A smaller eigenvalue cannot be told from 0.
LEAST_EIGENVALUE = 1e-10
# A unit vector counts as null if no subset's loss for it is further from 0 than this.
NULL_LOSS = 1e-3
# A weight that is smaller than another by the factor e to this power is lost in rounding.
NEGLIGIBLE = 40


class UniformMoments(NamedTuple):
    """Those of uniform play. All other draws that explore have the same null space."""

    matrix: Floats
    null_projection: Floats
    rank: int
    least_eigenvalue: float  # among the positive ones
    is_exact: bool  # False if an eigenvalue that was taken for 0 is only tiny


def second_moments(subsets: DecisionSet, losses: Floats) -> Floats:
    """Under the weights exp(-losses . X). Row i is x_i times the marginals with item i forced in.

    >>> from hypercube_env import Game
    >>> (6 * second_moments(Game(n=4, k=2).subsets, np.zeros(4))[0]).round(9)
    array([3., 1., 1., 1.])
    """
    n, pull = subsets.n, item_sums(abs(losses)) + subsets.log_count + NEGLIGIBLE
    forced = losses[..., None, :] - pull[..., None] * np.eye(n)
    given = subsets.softmin(forced.reshape(-1, n)).reshape(forced.shape)
    return subsets.softmin(losses.copy())[..., None] * given


@functools.lru_cache(4)
def uniform_moments(subsets: DecisionSet) -> UniformMoments:
    matrix = second_moments(subsets, np.zeros(subsets.n))
    values, vectors = np.linalg.eigh(matrix)
    positive, null = values[values > LEAST_EIGENVALUE], vectors[:, values <= LEAST_EIGENVALUE].T
    losses = np.concatenate([null, -null])
    is_exact = not len(losses) or bool(abs(subsets.best_loss(losses)).max() < NULL_LOSS)
    return UniformMoments(matrix, null.T @ null, len(positive), float(positive[0]), is_exact)


def solve_weights(subsets: DecisionSet, losses: Floats, gamma: float, bits: Array) -> Array:
    """P^+ X, for a draw from those weights that is uniform with the probability ``gamma``."""
    moments = (1 - gamma) * second_moments(subsets, losses)
    moments += gamma * uniform_moments(subsets).matrix
    return solve_moments(subsets, moments, bits.astype(np.float64))


def solve_moments(subsets: DecisionSet, moments: Floats, point: Floats) -> Array:
    """P^+ X. X has no part in the null space, so filling that in leaves the solution as it is."""
    if not subsets.independent:
        moments = moments + uniform_moments(subsets).null_projection
    return np.linalg.solve(moments, point[..., None])[..., 0]


@functools.lru_cache(1)
def listed(subsets: DecisionSet) -> Floats:
    """All subsets, in one array that the agents share."""
    return subsets.members()


def draw_listed(subsets: DecisionSet, weights: Array, uniform: Floats) -> Array:
    """One of the ``listed`` subsets, in proportion to its weight."""
    below = weights.cumsum(-1)
    return listed(subsets)[(below <= uniform * below[..., -1:]).sum(-1)] > 0
