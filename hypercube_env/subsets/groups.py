"""One item from each of several groups. The field also calls this a partition matroid."""

import math
from collections.abc import Sequence

import numpy as np

from hypercube_env.arrays import Array, Bits, Floats, total
from hypercube_env.options import integer
from hypercube_env.subsets.base import MAX_N, SLACK, Link, Uniforms, nan_for_nan
from hypercube_env.subsets.exponential_weights import race
from hypercube_env.subsets.playable import PlayableSet
from hypercube_env.subsets.root_finding import falling_root


class Groups(PlayableSet):
    """Exactly one item of each group. The groups are runs of items, with these ``sizes``."""

    def __init__(self, sizes: Sequence[int]) -> None:
        if not isinstance(sizes, list | tuple) or not sizes:
            raise ValueError(f"sizes must be a list such as [3, 3, 4], not {sizes!r}.")
        sizes = [integer("The size of a group", each) for each in sizes]
        self.n = integer("The sum of the sizes", sum(sizes), high=MAX_N)
        self.sizes = np.array(sizes)
        self.starts = self.sizes.cumsum() - self.sizes
        self.size = self.largest = len(sizes)
        self.diameter = max(2 * int(np.sum(self.sizes > 1)), 1)
        self.log_count = float(np.log(self.sizes).sum())
        self.count = math.prod(sizes) if self.log_count < 40 else math.inf
        self.share = self._per_item(1 / self.sizes)

    def best_loss(self, losses: Floats) -> Floats:
        return total(self._least(losses))

    def contains(self, bits: Array) -> Array:
        return (self._sums(bits) == 1).all(-1)

    def cutoffs(self, losses: Floats, items: Array) -> Floats:
        """An item must beat the best other item of its group."""
        runner_up = self._least(np.where(best := self._solve(losses), np.inf, losses))
        rival = np.where(best, self._per_item(runner_up), self._per_item(self._least(losses)))
        return losses + (rival - losses)  # rounded as on any other set

    @nan_for_nan
    def leader(self, losses: Floats) -> Floats:
        return self._normalised(losses == self._per_item(self._least(losses)))

    def members(self) -> Floats:
        return self.numbered(np.arange(self.count)).astype(np.float64)

    def numbered(self, numbers: Array) -> Bits:
        """A number has a digit for each group, and the first group's is the lowest."""
        places = np.asarray(numbers)[..., None] // (self.sizes.cumprod() // self.sizes) % self.sizes
        bits = np.zeros((*places.shape[:-1], self.n), np.int8)
        np.put_along_axis(bits, self.starts + places, 1, -1)
        return bits

    @np.errstate(under="ignore")
    def softmin(self, losses: Floats) -> Floats:
        return self._normalised(np.exp(self._per_item(self._least(losses)) - losses))

    def sample_softmin(self, losses: Floats, uniforms: Floats) -> Array:
        return self._solve(race(losses, uniforms))

    @np.errstate(divide="ignore")
    def sample(self, probabilities: Floats, draw: Uniforms) -> Array:
        x = np.clip(probabilities, 0.0, 1.0, dtype=np.float64)
        self._require_marginals(abs(self._sums(x) - 1) <= SLACK, "add up to 1 in each group")
        return self.sample_softmin(-np.log(x), draw())

    def balanced(self, link: Link, values: Floats) -> Floats:
        values = values - self._per_item(self._least(values))  # the roots are then near 0

        def excess(shifts: Floats) -> Floats:
            return self._sums(link(values + self._per_item(shifts))) - 1

        return values + self._per_item(falling_root(excess, (*values.shape[:-1], self.largest)))

    def __str__(self) -> str:
        return f"groups(sizes={self.sizes.tolist()})"

    def _solve(self, losses: Floats) -> Array:
        items = np.arange(self.n)
        first = self._least(np.where(losses == self._per_item(self._least(losses)), items, self.n))
        return items == self._per_item(first)

    def _least(self, values: Array) -> Array:
        return np.minimum.reduceat(values, self.starts, -1)

    def _sums(self, values: Array) -> Floats:
        return np.add.reduceat(values, self.starts, -1, np.float64)

    def _normalised(self, weights: Array) -> Floats:
        return weights / self._per_item(self._sums(weights))

    def _per_item(self, of_groups: Array) -> Array:
        return of_groups.repeat(self.sizes, -1)
