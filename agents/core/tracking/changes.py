"""A weighted set of filters, each of which stands for one way in which the means may change."""

import functools

import numpy as np

from agents.core.tracking.kalman import ItemFilters, TotalFilters, steps_back
from hypercube_env.arrays import Floats, item_sums

# The first filters stand for sudden changes, grouped by the time since the last. Weight stays in
# each group for about this many rounds, and then moves on to the next.
SPANS = np.array([4, 16, 64, 256, 1024, np.inf])
# The next let the means drift at these rates. The last takes all items to have one fixed mean.
DRIFTS = np.array([0, 5e-4, 1e-2])
# Of the five hypotheses: sudden changes, each rate of drift, and one mean.
PRIOR = np.array([3, 5, 1, 1, 2])
# Student's t keeps one wild loss from being taken for a change. Its power 9 is written out below.
DEGREES = 8
# The means change with the probability HAZARD / (age + YOUNG), so a long calm is likely to last.
HAZARD, YOUNG = 0.5, 20

SUDDEN, OTHERS = slice(len(SPANS)), slice(len(SPANS), None)
FIXED, DRIFTING, POOLED = len(SPANS), slice(len(SPANS) + 1, -1), -1


class ChangingMeans:
    """The weights are shared by all items, so that a change in some is a warning for the rest.

    Attributes:
        mean: Each item's mean loss, averaged over the filters.
        variance: The uncertainty about it, in units of the noise's variance.
    """

    def __init__(self, shape: tuple[int, ...], in_a_total: float | None, absolute: bool) -> None:
        """``in_a_total`` is about how many items an observation sums, or None if they come singly.

        If all subsets have one size, only differences count, and ``absolute`` is False. One mean
        for all items is then no use, and the means return to their own long-run mean, and not to 0.
        """
        kind, self.unit = TotalFilters if in_a_total else ItemFilters, in_a_total or 1.0
        self.filters = kind((len(SPANS) + len(PRIOR) - 1, *shape), 1 / self.unit)
        prior = PRIOR * [1, 1, 1, 1, absolute]
        self.spans, self.drifts, self.prior = (
            values.reshape(-1, *[1] * len(shape))
            for values in (SPANS, DRIFTS[1:], prior / sum(prior))
        )
        self.absolute, self.level = absolute, np.zeros((*shape[:-1], 1))
        self.ages = np.zeros((len(SPANS), *shape[:-1], 1))
        self.groups = self.ages + (self.spans == SPANS[0])  # their weights, given sudden changes
        self.hypotheses = self.prior + self.ages[0]
        self._summarise(np.ones(1))

    def observe(
        self, involved: Floats, losses: Floats, noise: Floats, redundancy: Floats, t: int
    ) -> None:
        """Update each filter, and its weight by Bayes' rule."""
        if not self.absolute:
            self.level += (item_sums(self.mean) / self.mean.shape[-1] - self.level) / (t + 1)
        error, spread = self.filters.observe(involved, losses)
        # The squared density is (1 + z^2 / 8)^-9 / spread, which takes only one logarithm.
        misfit = error * error
        misfit /= spread
        misfit *= 1 / (DEGREES * noise)
        misfit += 1
        cubed = misfit * misfit * misfit
        spread = spread * cubed
        cubed *= cubed
        surprise = item_sums(np.log(np.multiply(spread, cubed, out=cubed))) / (2 * redundancy)
        likelihood = np.exp(np.maximum(surprise.min(0) - surprise, -30))

        groups = self.groups * likelihood[SUDDEN]
        sudden = _sum(groups)
        hypotheses = self.hypotheses * np.concatenate([sudden[None], likelihood[OTHERS]])
        # Without this return to the prior, the filter with no drift never makes up for its start.
        share = 2 / (t + 10)
        self.groups = groups / sudden
        self.hypotheses = (1 - share) * hypotheses / _sum(hypotheses) + share * self.prior

    def pass_time(self, noise: Floats) -> None:
        """After a change, an item's mean is like today's means of all items, a little levelled."""
        n = self.mean.shape[-1]
        mean = (item_sums(self.mean) + 2 * self.level) / (n + 2)
        scatter = item_sums((self.mean - mean) ** 2 + self.variance * noise) / n
        variance = scatter / noise + 0.02 / self.unit
        self.filters.drift(DRIFTING, self.drifts, mean, variance)
        self.filters.pool(POOLED, FIXED, noise)

        changed = self.groups * HAZARD / (self.ages + YOUNG)
        leaving = (self.groups - changed) / self.spans
        arriving = np.concatenate([_sum(changed)[None], leaving[:-1]])
        self.groups = self.groups - changed - leaving + arriving + 1e-200
        shares = arriving / self.groups
        self.filters.merge(shares, mean, variance, noise)
        self.ages += shares * steps_back(self.ages, 0.0) + 1
        self._summarise(noise)

    def _summarise(self, noise: Floats) -> None:
        weights = np.concatenate([self.hypotheses[0] * self.groups, self.hypotheses[1:]])
        self.mean = _sum(weights * self.filters.mean)
        scatter = self.filters.mean - self.mean
        scatter *= scatter
        scatter *= 1 / noise
        scatter += self.filters.marginal_variance()
        scatter *= weights
        self.variance = _sum(scatter)


def _sum(values: Floats) -> Floats:
    """Over the filters, in the same order for one run as for a batch."""
    return functools.reduce(np.add, values)
