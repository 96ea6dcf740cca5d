"""The ways in which the items' mean losses may change.

Each has some of the Kalman filters, which all learn from a round alike. What sets a hypothesis
apart is its ``pass_time``: how it gets from the means of one round to its prediction of the next.
"""

import math
from typing import NamedTuple

import numpy as np

from agents.core.tracking.kalman import ItemFilters, filter_sum, steps_back
from hypercube_env.arrays import Array, Floats, item_sums

# Weight stays in each group of sudden changes for about this many rounds. Spans that grow fourfold
# cover any age with few filters.
SPANS = np.array([4, 16, 64, 256, 1024, np.inf])
# The means change with the probability HAZARD / (age + YOUNG), so a long calm is likely to last.
HAZARD, YOUNG = 0.5, 20
# No group's weight is 0, which its share of new weight is divided by.
LEAST_WEIGHT = 1e-200
# A slow and a fast drift, which forget over about 2,000 and 100 rounds.
DRIFTS = np.array([5e-4, 1e-2])
# One mean for all items is refuted by a chi-square so many standard deviations above its mean.
REFUTING_DEVIATIONS = 4


class Fresh(NamedTuple):
    """The distribution of a mean that has just changed."""

    mean: Floats
    variance: Floats


class SuddenChanges:
    """All means are drawn anew now and then. Its filters are grouped by the time since that.

    Attributes:
        weights: Those of the groups, given this hypothesis.
        ages: The mean time since the last change in each group.
    """

    at, prior = slice(0, 6), (3,)

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.spans = SPANS.reshape(-1, *[1] * len(shape))
        self.ages = np.zeros((len(SPANS), *shape[:-1], 1))
        self.weights = self.ages + (self.spans == SPANS[0])

    def weigh(self, likelihoods: Floats) -> Floats:
        """Update the groups by Bayes' rule. Returns the likelihood of the whole hypothesis."""
        joint = self.weights * likelihoods
        likelihood = filter_sum(joint)
        self.weights = joint / likelihood
        return likelihood

    def pass_time(self, filters: ItemFilters, fresh: Fresh, noise: Floats) -> None:
        """Some weight of each group goes to the first, and some grows into the next."""
        changed = self.weights * HAZARD / (self.ages + YOUNG)
        leaving = (self.weights - changed) / self.spans
        arriving = np.concatenate([filter_sum(changed)[None], leaving[:-1]])
        self.weights = self.weights - changed - leaving + arriving + LEAST_WEIGHT
        shares = arriving / self.weights
        filters.merge(shares, *fresh, noise)
        self.ages += shares * steps_back(self.ages, 0.0) + 1


class FixedMeans:
    """Each item keeps a mean of its own. It is the usual case, so it has the largest prior."""

    at, prior = 6, (5,)

    def pass_time(self, filters: ItemFilters, fresh: Fresh, noise: Floats) -> None:
        pass


class DriftingMeans:
    """Each mean takes small random steps, and is drawn back to where fresh means lie."""

    at, prior = slice(7, 9), (1, 1)

    def pass_time(self, filters: ItemFilters, fresh: Fresh, noise: Floats) -> None:
        filters.drift(self.at, DRIFTS.reshape(-1, *[1] * fresh.mean.ndim), *fresh)


class OneMean:
    """All items have the same fixed mean, which many items reveal far sooner than one does."""

    at, prior = 9, (2,)

    def pass_time(self, filters: ItemFilters, fresh: Fresh, noise: Floats) -> None:
        filters.pool(self.at, FixedMeans.at, noise)

    def is_refuted(self, filters: ItemFilters, noise: Floats) -> Array:
        """Whether the fixed means lie too far from the one mean, by a chi-square test.

        Student's t discounts rare large losses, so the weights alone can miss that for good.
        """
        n, gaps = filters.mean.shape[-1], filters.mean[FixedMeans.at] - filters.mean[self.at]
        chi_square = item_sums(gaps * gaps / (filters.variance[FixedMeans.at] * noise))
        return chi_square > n + REFUTING_DEVIATIONS * math.sqrt(2 * n)
