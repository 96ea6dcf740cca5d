"""How noisy the losses are, and how much of the noise the items share."""

import numpy as np

from hypercube_env.arrays import Floats, item_sums

# A variance is a mean over about so many observations, as noise changes far slower than means do.
MEMORY = 2000
# An item's variance starts from that of all items, which counts as so many observations.
PRIOR_COUNT = 20
# The correlation has a pair of items for each observation, so fewer rounds suffice for it.
SHARED_MEMORY = 500
# Even items that always move together count as a little more than one.
MOST_CORRELATION = 0.99
# The variance stays above this share of its peak, or on constant losses any ripple is a change.
FLOOR = 1e-4
# The same memory and prior for the noise while exploring, in rounds that try something new.
EXPLORING_MEMORY, PRIOR_WEIGHT = 500, 30


class Noise:
    """Takes in residuals that are scaled to have the variance of the noise alone.

    Attributes:
        variance: For each item, shrunk towards that of all. It is 1 until a residual is not 0.
        pooled: That of all items.
        correlation: Between the noise of two items.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.squares, self.counts, self.variance = np.zeros(shape), np.zeros(shape), np.ones(shape)
        self.cross = self.pairs = self.peak = self.correlation = np.zeros((*shape[:-1], 1))
        self.pooled = self.peak + 1

    def add(self, residuals: Floats, seen: Floats) -> None:
        """``residuals`` are 0 where ``seen`` is."""
        keep = 1 - seen / MEMORY
        self.squares = keep * self.squares + residuals**2
        self.counts = keep * self.counts + seen
        pooled = item_sums(self.squares) / np.maximum(item_sums(self.counts), 1)
        self.peak = np.maximum(self.peak, pooled)
        self.pooled = np.where(self.peak > 0, np.maximum(pooled, FLOOR * self.peak), 1.0)
        self.variance = (self.squares + PRIOR_COUNT * self.pooled) / (self.counts + PRIOR_COUNT)

        z, fade = residuals / np.sqrt(self.variance), 1 - 1 / SHARED_MEMORY
        size = item_sums(z * z)
        self.cross = fade * self.cross + item_sums(z) ** 2 - size
        self.pairs = fade * self.pairs + size * (item_sums(seen) - 1)
        self.correlation = np.clip(self.cross / (self.pairs + PRIOR_COUNT), 0, MOST_CORRELATION)

    def redundancy(self, seen: Floats) -> Floats:
        """How many of the losses that are seen together count as much as one independent loss."""
        return 1 + self.correlation * np.maximum(item_sums(seen) - 1, 0)


class NoiseWhileExploring:
    """For each item, the noise of the totals in the rounds that departed from its usual choice.

    Only those rounds tell of the item. If the others counted too, repeating one action on calm
    losses would take the noise to 0, and with it all doubt about an item that was judged wrongly.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.squares = self.weight = np.zeros(shape)

    def add(self, residual: Floats, departure: Floats) -> None:
        """``departure`` is each item's squared distance from the usual action, at most 1."""
        keep = 1 - departure / EXPLORING_MEMORY
        self.squares = keep * self.squares + departure * residual**2
        self.weight = keep * self.weight + departure

    def variance(self, prior: Floats) -> Floats:
        return (self.squares + PRIOR_WEIGHT * prior) / (self.weight + PRIOR_WEIGHT)
