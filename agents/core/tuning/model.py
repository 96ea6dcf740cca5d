"""A total is a moving base, plus the effects of items and of pairs, plus noise."""

import math

import numpy as np

from agents.core.tuning.moving_base import SPEEDS, MovingBase
from agents.core.tuning.outliers import Outliers, limited
from agents.core.tuning.priors import CEILING, first_prior, learned_prior
from agents.core.tuning.regression import Posterior, deviance, posterior
from agents.core.tuning.terms import Terms
from hypercube_env.arrays import Array, Floats, dot, total

# The first rounds are kept, and each new one has them judged and fitted again. They are enough to
# try the rarest item twice, within these limits.
FIRST_ROUNDS = 10, 64
# The priors and the speed are fitted again after this share of the rounds so far, or of the memory.
REFIT_SHARE, REFIT_SHARE_OF_MEMORY = 1 / 5, 1 / 10
PRIOR_UPDATES = 2
# Each step to a faster base must lower the deviance by this much.
SPEED_PENALTY = 2


class TotalModel:
    """Joins the parts. Between two refits, a round is one update of rank one.

    Attributes:
        fit: The posterior of the weights of the ``terms``.
        speed: For each run, the position of the base's speed that fits best.
        is_ready: For each run, whether the fit has seen totals differ, and so has a scale.
        exactness: For each run, it nears 1 as the noise vanishes beside the effects.
        chosen: How often each item was chosen in the ``t`` rounds that it has observed.
        limited: In how many rounds with a limited total each item was left out, and was chosen.
    """

    fit: Posterior
    speed: Array
    is_ready: Array

    def __init__(self, terms: Terms, runs: int, memory: float | None) -> None:
        self.terms, self.runs, self.memory = terms, np.arange(runs), memory or math.inf
        self.t, self.chosen, self._varies = 0, np.zeros((runs, terms.n)), np.zeros(runs, bool)
        self.outliers = Outliers(runs)
        rarest = terms.share.min(initial=1, where=terms.share > 0)
        self.first_rounds = int(np.clip(2 / rarest + 2, *FIRST_ROUNDS))
        self._first: list[tuple[Array, Floats]] = []  # their bits and their totals
        self._begin()
        self._refit()

    def observe(self, bits: Array, totals: Floats) -> None:
        if self.t < self.first_rounds:
            self._begin_again_with(bits, totals)
        else:
            self._add(bits, totals)
        self._varies |= totals != self._first[0][1]
        self.t, self.chosen = self.t + 1, self.chosen + bits
        if self.t <= self.first_rounds or self.t >= self._next_refit:
            self._refit()

    def best_speed(self, sums: Floats, prior: Floats) -> Array:
        """For each run, the position of the base's speed that explains the totals best."""
        deviances = deviance(sums, prior, self.base.count) + self.base.log_spreads
        return (deviances + SPEED_PENALTY * np.arange(len(SPEEDS))[:, None]).argmin(0)

    def _begin(self) -> None:
        self.base = MovingBase(len(self.runs), self.terms.size, math.exp(-1 / self.memory))
        self.prior = first_prior(self.terms, len(self.runs))
        self.limited = np.zeros((2, *self.chosen.shape))

    def _begin_again_with(self, bits: Array, totals: Floats) -> None:
        self._first.append((bits.copy(), totals.copy()))
        judged = limited(np.stack([each for _, each in self._first], 1)).T
        self._begin()
        for kept, within_limits in zip(self._first, judged, strict=True):
            self._add_limited(*kept, within_limits)

    def _add(self, bits: Array, totals: Floats) -> None:
        own, row = (self.speed, self.runs), self._row(bits, totals)
        surprise = row - self.base.level[own]
        error = surprise[:, -1] - dot(surprise[:, :-1], self.fit.mean)
        spread = 1 + self.base.doubt[own] + self.fit.variance_of(surprise[:, None, :-1])[:, 0]
        deviation = np.where(self.is_ready, np.sqrt(self.fit.noise * spread), np.inf)
        excess, jumped = self.outliers.judge(error, deviation)
        self.base.forget_level(jumped)
        self.fit = self.fit.after(self._add_limited(bits, totals, totals - excess)[own])

    def _add_limited(self, bits: Array, totals: Floats, within_limits: Floats) -> Floats:
        self.limited += np.stack([1 - bits, bits]) * (totals != within_limits)[:, None]
        return self.base.add(self._row(bits, within_limits))

    def _row(self, bits: Array, totals: Floats) -> Floats:
        return np.concatenate([self.terms.of(bits), totals[:, None]], 1)

    def _refit(self) -> None:
        sums, count = self.base.sums(), self.base.count
        self.is_ready = self._varies.copy()
        self.speed = self.best_speed(sums, self.prior)
        sums = sums[self.speed, self.runs]
        self.fit = posterior(sums, self.prior, count)
        for _ in range(PRIOR_UPDATES):
            self.prior = learned_prior(self.terms, self.prior, self.fit, count)
            self.fit = posterior(sums, self.prior, count)
        self.exactness = total(self.prior[:, : self.terms.n]) / (self.terms.n * CEILING)
        wait = min(REFIT_SHARE * self.t, REFIT_SHARE_OF_MEMORY * self.memory)
        self._next_refit = self.t + 2 + int(wait)
