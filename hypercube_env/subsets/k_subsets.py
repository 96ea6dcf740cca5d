"""The subsets of exactly k items, also known as m-sets."""

import functools
import itertools
import math

import numpy as np
from gymnasium import spaces

from hypercube_env.arrays import Array, Bits, Floats, total
from hypercube_env.subsets import exponential_weights
from hypercube_env.subsets.base import FOR_RL, SLACK, Link, Uniforms, nan_for_nan
from hypercube_env.subsets.draws import Method, pivotal_sample, systematic_sample, unsorted
from hypercube_env.subsets.playable import PlayableSet
from hypercube_env.subsets.root_finding import falling_root
from hypercube_env.subsets.spaces import ExactlyK


class KSubsets(PlayableSet):
    """The subsets of exactly k items."""

    def __init__(self, n: int, k: int) -> None:
        self.n, self.k, self.share, self.diameter = n, k, k / n, 2 * min(k, n - k)
        self.log_count = math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
        self.count = math.comb(n, k) if self.log_count < 40 else math.inf
        self.softmin_size = n * min(k, n - k)

    def space(self) -> spaces.MultiBinary:
        return ExactlyK(self.n, self.k)

    def check(self, bits: Bits) -> Bits:
        if np.any(wrong := (counts := bits.sum(-1)) != self.k):
            raise ValueError(
                f"With k={self.k} an action has exactly {self.k} ones, but this one has "
                f"{counts[wrong][0]}. {FOR_RL}"
            )
        return bits

    def members(self) -> Floats:
        chosen = itertools.combinations(range(self.n), self.k)
        items: Array = np.fromiter(chosen, np.dtype((np.intp, (self.k,))))
        points = np.zeros((len(items), self.n))
        np.put_along_axis(points, items, 1.0, -1)
        return points

    def numbered(self, numbers: Array) -> Bits:
        """The combinatorial number system, which counts the items left out if they are fewer."""
        flipped = 2 * self.k > self.n
        rest = np.asarray(self.count - 1 - numbers if flipped else numbers)[..., None]
        bits = np.full((*rest.shape[:-1], self.n), flipped, np.int8)
        for binomials in self._binomials:
            item = binomials.searchsorted(rest, "right") - 1
            np.put_along_axis(bits, item, not flipped, -1)
            rest = rest - binomials[item]
        return bits

    @functools.cached_property
    def _binomials(self) -> Array:
        """C(i, j) for each item i, with j falling from min(k, n - k) to 1."""
        sizes = range(min(self.k, self.n - self.k), 0, -1)
        return np.array([[math.comb(i, j) for i in range(self.n)] for j in sizes])

    def best_loss(self, losses: Floats) -> Floats:
        return total(np.sort(losses)[..., : self.k])

    def best(self, losses: Array, draw: Uniforms | None = None) -> Array:
        order = np.lexsort([losses] if draw is None else [draw(), losses])
        return unsorted(np.arange(self.n) < self.k, order)

    def uniform(self, uniforms: Floats) -> Array:
        return self.best(uniforms - 0.5)

    def cutoffs(self, losses: Floats, items: Array) -> Floats:
        last_in, first_out = self._border(losses)
        return np.where(losses <= last_in, first_out, last_in)

    @nan_for_nan
    def leader(self, losses: Floats) -> Floats:
        last, _ = self._border(losses)
        ahead, tied = losses < last, losses == last
        return ahead + tied * (self.k - ahead.sum(-1, keepdims=True)) / tied.sum(-1, keepdims=True)

    def softmin(self, losses: Floats) -> Floats:
        if 2 * self.k > self.n:  # it takes less to pick the items that are left out
            return 1 - exponential_weights.marginals(-losses, self.n - self.k)
        return exponential_weights.marginals(losses, self.k)

    def sample_softmin(self, losses: Floats, uniforms: Floats) -> Array:
        if 2 * self.k > self.n:
            return ~exponential_weights.sample(-losses, self.n - self.k, uniforms)
        return exponential_weights.sample(losses, self.k, uniforms)

    def sample(self, probabilities: Floats, draw: Uniforms) -> Array:
        return self._sample(systematic_sample, probabilities, draw)

    def sample_steadily(self, probabilities: Floats, draw: Uniforms) -> Array:
        return self._sample(pivotal_sample, probabilities, draw)

    def _sample(self, method: Method, probabilities: Floats, draw: Uniforms) -> Array:
        probabilities = np.clip(probabilities, 0.0, 1.0, dtype=np.float64)
        if not np.all(fits := abs((sums := total(probabilities)) - self.k) <= SLACK * self.k):
            raise ValueError(
                f"With k={self.k} the probabilities must lie in [0, 1] and add up to {self.k}, not "
                f"{sums[~fits][0]:.6g} once clipped to that range. "
                "self.game.subsets.project(link, values) gives such probabilities."
            )
        bits = method(probabilities, draw)
        # Rounding may have cost or added an item.
        return bits if np.all(bits.sum(-1) == self.k) else self.best(-2.0 * bits - probabilities)

    def balanced(self, link: Link, values: Floats) -> Floats:
        values = values - sum(self._border(values)) / 2  # the root is then near 0, and precise

        def excess(shift: Floats) -> Floats:
            return total(link(values + shift))[..., None] / self.k - 1

        return values + falling_root(excess, (*values.shape[:-1], 1))

    def __str__(self) -> str:
        return f"k = {self.k:,} of {self.n:,} items"

    def _border(self, values: Floats) -> tuple[Floats, Floats]:
        """The k-th smallest value and the next, each with a last axis of length 1."""
        ranked = np.partition(values, (self.k - 1, self.k))
        return ranked[..., self.k - 1, None], ranked[..., self.k, None]
