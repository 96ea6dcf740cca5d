"""A total is a moving base, plus the effects of items and of pairs, plus noise."""

import math

import numpy as np

from agents.core.tuning.moving_base import SPEEDS, MovingBase
from agents.core.tuning.outliers import Outliers, limited
from agents.core.tuning.priors import CEILING, first_prior, learned_prior
from agents.core.tuning.regression import Posterior, deviance, posterior
from agents.core.tuning.terms import Terms
from hypercube_env.arrays import Array, Floats, dot, total

# So many first rounds are kept. Each new one has them judged and fitted again.
FIRST_ROUNDS = 10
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
    """

    fit: Posterior
    speed: Array
    is_ready: Array

    def __init__(self, terms: Terms, runs: int, memory: float | None) -> None:
        self.terms, self.runs, self.memory = terms, np.arange(runs), memory or math.inf
        self.t, self.chosen, self._varies = 0, np.zeros((runs, terms.n)), np.zeros(runs, bool)
        self.outliers = Outliers(runs)
        self._first_rows: list[Floats] = []
        self._begin()
        self._refit()

    def observe(self, bits: Array, totals: Floats) -> None:
        row = np.concatenate([self.terms.of(bits), totals[:, None]], 1)
        if self.t < FIRST_ROUNDS:
            self._begin_again_with(row)
        else:
            self._add(row)
        self._varies |= totals != self._first_rows[0][:, -1]
        self.t, self.chosen = self.t + 1, self.chosen + bits
        if self.t <= FIRST_ROUNDS or self.t >= self._next_refit:
            self._refit()

    def best_speed(self, sums: Floats, prior: Floats) -> Array:
        """For each run, the position of the base's speed that explains the totals best."""
        deviances = deviance(sums, prior, self.base.count) + self.base.log_spreads
        return (deviances + SPEED_PENALTY * np.arange(len(SPEEDS))[:, None]).argmin(0)

    def _begin(self) -> None:
        self.base = MovingBase(len(self.runs), self.terms.size, math.exp(-1 / self.memory))
        self.prior = first_prior(self.terms, len(self.runs))

    def _begin_again_with(self, row: Floats) -> None:
        self._first_rows.append(row)
        rows = np.stack(self._first_rows)
        rows[..., -1] = limited(rows[..., -1].T).T
        self._begin()
        for each in rows:
            self.base.add(each)

    def _add(self, row: Floats) -> None:
        own = self.speed, self.runs
        surprise = row - self.base.level[own]
        error = surprise[:, -1] - dot(surprise[:, :-1], self.fit.mean)
        spread = 1 + self.base.doubt[own] + self.fit.variance_of(surprise[:, None, :-1])[:, 0]
        deviation = np.where(self.is_ready, np.sqrt(self.fit.noise * spread), np.inf)
        excess, jumped = self.outliers.judge(error, deviation)
        row[:, -1] -= excess
        self.base.forget_level(jumped)
        self.fit = self.fit.after(self.base.add(row)[own])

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
