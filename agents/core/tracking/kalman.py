"""Kalman filters of the items' mean losses. Their arrays have a first axis of filters.

Variances are in units of the noise's, so that they do not depend on the scale of the losses.
"""

import functools

import numpy as np

from hypercube_env.arrays import Floats, item_sums

# A filter that has seen no point keeps a mean point of 0, and not of 0 / 0.
NO_COUNT = 1e-12


class ItemFilters:
    """For feedback on single items, under which the items stay independent."""

    def __init__(self, shape: tuple[int, ...], variance: float) -> None:
        self.mean, self.variance = np.zeros(shape), np.full(shape, variance)

    def observe(self, seen: Floats, losses: Floats) -> tuple[Floats, Floats]:
        """Returns each filter's errors, and their variances. ``seen`` is 1 or 0 for each item."""
        error, spread = (losses - self.mean) * seen, self.variance * seen
        gain = spread / (spread + 1)
        self.mean += gain * error
        self.variance -= gain * self.variance
        spread += 1
        return error, spread

    def marginal_variance(self) -> Floats:
        return self.variance

    def drift(self, at: slice, rates: Floats, mean: Floats, variance: Floats) -> None:
        """Let these filters' means take a step of a process that returns to this distribution."""
        self.mean[at] += rates / 2 * (mean - self.mean[at])
        self.variance[at] += rates * (variance - self.variance[at])

    def pool(self, into: int, source: int, noise: Floats) -> None:
        """Set one filter to what another's estimates say of a mean that all items share.

        Items count by their observations. By their noise, one that never gets a click would set it.
        """
        counts = 1 / self.variance[source]
        together = item_sums(counts)
        self.mean[into] = item_sums(counts * self.mean[source]) / together
        self.variance[into] = item_sums(counts * noise) / (together * together * noise)

    def merge(self, shares: Floats, mean: Floats, variance: Floats, noise: Floats) -> Floats:
        """Mix each of the first filters with a share of the one before it, by matching moments.

        Before the first comes this distribution. Returns by how much the means differed.
        """
        at = slice(len(shares))
        gap = steps_back(self.mean[at], mean)
        widening = steps_back(self.variance[at], variance)
        widening += gap * gap * ((1 - shares) / noise)
        self.mean[at] += shares * gap
        self.variance[at] += shares * widening
        return gap


class TotalFilters(ItemFilters):
    """For feedback on the total alone, which ties the items together.

    After N points with the mean U, the precision is taken to be diag(1 / variance) + N U U^T. That
    keeps what the points have in common, and a step costs O(n) by Sherman and Morrison's identity.
    """

    def __init__(self, shape: tuple[int, ...], variance: float) -> None:
        super().__init__(shape, variance)
        self.point, self.count = np.zeros(shape), np.zeros((*shape[:-1], 1))

    def observe(self, seen: Floats, losses: Floats) -> tuple[Floats, Floats]:
        """``seen`` is the point that was played, and ``losses`` its total."""
        along, weight = self._rank_one()
        towards = self.variance * seen - weight * item_sums(along * seen) * along
        error = losses - item_sums(self.mean * seen)
        spread = 1 + np.maximum(item_sums(towards * seen), 0)  # rounding can take it below 0
        self.mean += towards * (error / spread)
        self.count += 1
        step = seen - self.point
        self.point += step / self.count
        self.variance /= 1 + self.variance * step * (seen - self.point)
        return error, spread

    def marginal_variance(self) -> Floats:
        along, weight = self._rank_one()
        return np.maximum(self.variance - weight * along**2, 0)

    def drift(self, at: slice, rates: Floats, mean: Floats, variance: Floats) -> None:
        super().drift(at, rates, mean, variance)
        self.count[at] /= 1 + self.count[at] * rates * variance * item_sums(self.point[at] ** 2)

    def pool(self, into: int, source: int, noise: Floats) -> None:
        super().pool(into, source, noise)
        self.count[into] = 0

    def merge(self, shares: Floats, mean: Floats, variance: Floats, noise: Floats) -> Floats:
        gap, at = super().merge(shares, mean, variance, noise), slice(len(shares))
        sums = self.count[at] * self.point[at]
        count = self.count[at] + shares * steps_back(self.count[at], 0.0)
        self.point[at] = (sums + shares * steps_back(sums, 0.0)) / (count + NO_COUNT)
        widening = shares * (1 - shares) * item_sums(gap * self.point[at]) ** 2 / noise
        self.count[at] = count / (1 + count * widening)
        return gap

    def _rank_one(self) -> tuple[Floats, Floats]:
        """The covariance is diag(variance) - weight * along along^T."""
        along = self.variance * self.point
        return along, self.count / (1 + self.count * item_sums(along * self.point))


def steps_back(values: Floats, first: Floats | float) -> Floats:
    """Along the first axis, the entry before minus the entry. Before all comes ``first``."""
    steps = np.empty_like(values)
    np.subtract(first, values[0], out=steps[0])
    np.subtract(values[:-1], values[1:], out=steps[1:])
    return steps


def filter_sum(values: Floats) -> Floats:
    """Over the filters, in the same order for one run as for a batch."""
    return functools.reduce(np.add, values)
