"""Exponential weights that tune themselves."""

import math

import numpy as np

from agents.core.decision import Round
from agents.core.learner import Learner
from agents.core.maths.bounds import LN2, proven
from hypercube_env.arrays import Floats, falling_sigmoid


class AdaHedge(Learner):
    """Exponential weights that need no tuning, horizon or scale.

    Each item has its own rate, which falls as the item's mixability gap D grows: the amount by
    which the expected loss has exceeded the mix loss M.

        eta = ln2 / D,   x = 1 / (1 + exp(eta L)),   D += x l - (M(L + l) - M(L))

    It follows the leader while that works, and turns cautious when it does not.

    >>> from hypercube_env import Game
    >>> agent = AdaHedge(Game(n=2), seed=0)
    >>> agent.update([0, 0], [1.0, 0.001], 0.0)
    >>> agent.probabilities.round(3)
    array([0.2, 0.2])

    De Rooij, van Erven, Grünwald and Koolen (2014).
    """

    batched = True
    feedbacks = ("full",)

    @proven
    def regret_bound(self) -> float:
        return self.game.n * (math.sqrt(self.game.horizon * LN2) + 4 / 3 * LN2 + 2)

    def _start(self) -> None:
        self._sums = self._zeros()
        self._gap = self._zeros()

    @property
    def probabilities(self) -> Floats:
        return falling_sigmoid(self._times_eta(self._sums))

    def _learn(self, last: Round) -> None:
        sums = self._sums + last.seen
        mixed = self._mix_loss(sums) - self._mix_loss(self._sums)
        x = self.probabilities if last.probabilities is None else last.probabilities
        self._gap += np.maximum(x * last.seen - mixed, 0.0)
        self._sums = sums

    @np.errstate(under="ignore")
    def _mix_loss(self, sums: Floats) -> Floats:
        """M(L) = min(L, 0) - ln((1 + exp(-eta |L|)) / 2) / eta"""
        softness = np.log1p(np.exp(-self._times_eta(np.abs(sums)))) - LN2
        return np.minimum(sums, 0.0) - softness * self._gap / LN2

    @np.errstate(over="ignore")
    def _times_eta(self, sums: Floats) -> Floats:
        # D is 0 only until an item's first loss. Until then L is 0 too: a tie, and so x = 1/2.
        return np.divide(LN2 * sums, self._gap, out=np.zeros_like(sums), where=self._gap > 0)
