"""The subsets of at most k items."""

import functools
import math

import numpy as np

from hypercube_env.arrays import Array, Floats, item_sums, total
from hypercube_env.options import UnplayableError, integer
from hypercube_env.subsets import exponential_weights
from hypercube_env.subsets.base import SLACK, Link, Uniforms, nan_for_nan
from hypercube_env.subsets.draws import Method, pivotal_sample, systematic_sample
from hypercube_env.subsets.k_subsets import KSubsets
from hypercube_env.subsets.playable import PlayableSet


class AtMost(PlayableSet):
    """The subsets of at most ``k`` items, the empty one included."""

    size = None

    def __init__(self, n: int, k: int) -> None:
        self.n, self.k = n, integer("k", k)
        if self.k > n:
            raise UnplayableError(f"{self} needs at least {k:,} items, but n={n:,}. Lower k.")
        self.largest, self.softmin_size = self.k, n * self.k
        self._log_sizes = _log_binomials(np.array(n), self.k)
        self.log_count = float(np.logaddexp.reduce(self._log_sizes))
        if self.log_count < 40:
            self.count = sum(math.comb(n, size) for size in range(self.k + 1))
        self.share = float(_mean_size(self._log_sizes)) / n

    def best(self, losses: Array, draw: Uniforms | None = None) -> Array:
        return self._exactly.best(losses, draw) & (losses < 0)

    def best_loss(self, losses: Floats) -> Floats:
        return self._exactly.best_loss(np.minimum(losses, 0.0))

    def contains(self, bits: Array) -> Array:
        return bits.sum(-1) <= self.k

    def reduced_costs(self, losses: Floats) -> Floats:
        """An item takes a free place, or else that of the k-th best."""
        last = np.partition(losses, self.k - 1)[..., self.k - 1, None]
        return np.maximum(losses - np.minimum(last, 0.0), 0.0)

    @nan_for_nan
    def leader(self, losses: Floats) -> Floats:
        """Items without a loss may fill any of the places that those with a gain leave free."""
        gains, free = losses < 0, losses == 0
        room, candidates = self.k - gains.sum(-1, keepdims=True), free.sum(-1, keepdims=True)
        x = gains.astype(np.float64)
        if free.any():
            ways = _log_binomials(candidates[..., 0], self.k)
            ways[np.arange(self.k + 1) > np.maximum(room, 0)] = -np.inf
            x += free * _mean_size(ways)[..., None] / np.maximum(candidates, 1)
        return np.where(room < 0, self._exactly.leader(losses), x) if np.any(room < 0) else x

    def uniform(self, uniforms: Floats) -> Array:
        # The largest number says nothing about the order of the numbers, so it can draw the size.
        u = uniforms.max(-1, keepdims=True) ** self.n
        size = exponential_weights.pick(self._log_sizes, u)
        return uniforms.argsort(-1).argsort(-1) < size

    def members(self) -> Floats:
        by_size = [KSubsets(self.n, size).members() for size in range(1, self.k + 1)]
        return np.concatenate([np.zeros((1, self.n)), *by_size])

    def softmin(self, losses: Floats) -> Floats:
        return exponential_weights.marginals_up_to(losses, self.k)

    def sample_softmin(self, losses: Floats, uniforms: Floats) -> Array:
        return exponential_weights.sample_up_to(losses, self.k, uniforms)

    def sample(self, probabilities: Floats, draw: Uniforms) -> Array:
        return self._sample(systematic_sample, probabilities, draw)

    def sample_steadily(self, probabilities: Floats, draw: Uniforms) -> Array:
        return self._sample(pivotal_sample, probabilities, draw)

    def _sample(self, method: Method, probabilities: Floats, draw: Uniforms) -> Array:
        probabilities = np.clip(probabilities, 0.0, 1.0, dtype=np.float64)
        self._require_marginals(total(probabilities) <= self.k * (1 + SLACK), "add up to at most k")
        bits = method(probabilities, draw)
        if np.all(self.contains(bits)):
            return bits
        return self.best(-(1 + probabilities) * bits)  # rounding has added an item

    def balanced(self, link: Link, values: Floats) -> Floats:
        values, crowded = values.copy(), total(link(values)) > self.k
        if crowded.any():
            values[crowded] = self._exactly.balanced(link, values[crowded])
        return values

    def __str__(self) -> str:
        return f"at-most(k={self.k})"

    @functools.cached_property
    def _exactly(self) -> KSubsets:
        return KSubsets(self.n, self.k)


def _log_binomials(items: Array, most: int) -> Floats:
    """ln C(items, j) for j from 0 to ``most``, on a new last axis."""
    from scipy.special import gammaln

    sizes, items = np.arange(most + 1), items[..., None]
    return gammaln(items + 1) - gammaln(sizes + 1) - gammaln(np.maximum(items - sizes + 1, 0))


@np.errstate(under="ignore")
def _mean_size(log_weights: Floats) -> Floats:
    weights = np.exp(log_weights - log_weights.max(-1, keepdims=True))
    return total(weights / item_sums(weights) * np.arange(weights.shape[-1]))
