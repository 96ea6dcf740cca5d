"""Weights the hypotheses about the means by how well they predict, and averages them."""

import numpy as np

from agents.core.tracking.hypotheses import DriftingMeans, FixedMeans, Fresh, OneMean, SuddenChanges
from agents.core.tracking.kalman import ItemFilters, TotalFilters, filter_sum
from hypercube_env.arrays import Floats, item_sums
from hypercube_env.legacy.pickles import Upgradable

# These have one filter for each of their weights. Their filters follow those of sudden changes.
ONE_MEAN = OneMean()
STEADY = FixedMeans(), DriftingMeans(), ONE_MEAN
PRIOR = np.concatenate([each.prior for each in (SuddenChanges, *STEADY)])
FILTERS = OneMean.at + 1
# Student's t keeps one wild loss from being taken for a change. Its power 9 is written out below.
DEGREES = 8
# One round lowers a filter's log weight by at most this, so that none is lost to underflow.
MOST_SURPRISE = 30
# After round t the share RETURN / (t + RETURN_DELAY) of the weight goes back to the prior. Without
# that, the fixed means would never make up for their slow start.
RETURN, RETURN_DELAY = 2, 10
# The test of one mean for all items needs the noise's variance, so it waits for so many rounds.
FIRST_TEST = 200
# Fresh means lie around today's, which are joined by so many items at the long-run level.
LEVEL_ITEMS = 2
# They vary by at least this share of the noise's variance, even if today's means are all equal.
LEAST_FRESH_VARIANCE = 0.02


class ChangingMeans(Upgradable):
    """The weights are shared by all items, so that a change in some is a warning for the rest.

    Attributes:
        mean: Each item's mean loss, averaged over the filters.
        variance: The uncertainty about it, in units of the noise's variance.
        hypotheses: Their weights, in the order of ``PRIOR``.
    """

    def __init__(self, shape: tuple[int, ...], in_a_total: float | None, absolute: bool) -> None:
        """``in_a_total`` is about how many items an observation sums, or None if they come singly.

        If all subsets have one size, only differences count, and ``absolute`` is False. One mean
        for all items is then no use, and the means return to their own long-run mean, and not to 0.
        """
        kind, self.unit = TotalFilters if in_a_total else ItemFilters, in_a_total or 1.0
        self.filters, self.sudden = kind((FILTERS, *shape), 1 / self.unit), SuddenChanges(shape)
        self.absolute, self.level = absolute, np.zeros((*shape[:-1], 1))
        prior = np.append(PRIOR[:-1], PRIOR[-1] * absolute)
        self.prior = (prior / prior.sum()).reshape(-1, *[1] * len(shape))
        self.hypotheses = self.prior + self.level
        self._average(np.ones(1))

    def observe(
        self, involved: Floats, losses: Floats, noise: Floats, redundancy: Floats, t: int
    ) -> None:
        """Update each filter, and its weight by Bayes' rule."""
        if not self.absolute:
            self.level += (item_sums(self.mean) / self.mean.shape[-1] - self.level) / (t + 1)
        surprise = _surprise(*self.filters.observe(involved, losses), noise) / redundancy
        likelihoods = np.exp(np.maximum(surprise.min(0) - surprise, -MOST_SURPRISE))
        sudden = self.sudden.weigh(likelihoods[SuddenChanges.at])
        joint = self.hypotheses * np.concatenate([sudden[None], likelihoods[FixedMeans.at :]])
        if t >= FIRST_TEST and (leads := 2 * joint[-1] > filter_sum(joint)).any():
            joint[-1] *= ~(leads & ONE_MEAN.is_refuted(self.filters, noise))
        share = RETURN / (t + RETURN_DELAY)
        self.hypotheses = (1 - share) * joint / filter_sum(joint) + share * self.prior

    def pass_time(self, noise: Floats) -> None:
        """Predict the next round's means."""
        fresh = self._fresh(noise)
        for hypothesis in (self.sudden, *STEADY):
            hypothesis.pass_time(self.filters, fresh, noise)
        self._average(noise)

    def _fresh(self, noise: Floats) -> Fresh:
        """After a change, an item's mean is like today's means of all items, a little levelled."""
        n = self.mean.shape[-1]
        mean = (item_sums(self.mean) + LEVEL_ITEMS * self.level) / (n + LEVEL_ITEMS)
        scatter = item_sums((self.mean - mean) ** 2 + self.variance * noise) / n
        return Fresh(mean, scatter / noise + LEAST_FRESH_VARIANCE / self.unit)

    def _average(self, noise: Floats) -> None:
        weights = np.concatenate([self.hypotheses[0] * self.sudden.weights, self.hypotheses[1:]])
        self.mean = filter_sum(weights * self.filters.mean)
        scatter = self.filters.mean - self.mean
        scatter *= scatter
        scatter *= 1 / noise
        scatter += self.filters.marginal_variance()
        scatter *= weights
        self.variance = filter_sum(scatter)


def _surprise(error: Floats, spread: Floats, noise: Floats) -> Floats:
    """Each filter's negative log density of its errors under Student's t, up to a constant.

    The squared density is (1 + z^2 / 8)^-9 / spread, which takes only one logarithm.
    """
    misfit = error * error
    misfit /= spread
    misfit *= 1 / (DEGREES * noise)
    misfit += 1
    cubed = misfit * misfit * misfit
    spread = spread * cubed
    cubed *= cubed
    return item_sums(np.log(np.multiply(spread, cubed, out=cubed))) / 2
