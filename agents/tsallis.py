"""A practical agent for bandit and semi-bandit feedback."""

import math

import numpy as np

from agents.estimators import importance_weighted
from agents.learner import Learner, Round
from hypercube_env.arrays import Floats

LEAST_BASELINE_RATE = 0.05


class Tsallis(Learner):
    """FTRL with the regulariser -sqrt(x) - sqrt(1 - x), which explores enough by itself.

    It plays the x that minimises u x + R(x), for

        bandit:       r = y - b,   L += r (X - x) / (x (1 - x)),   W += r^2,   u = L / (2 sqrt(W))
        semi-bandit:  L += l X / x,   u = L / sqrt(t)

    The bits are independent, so an item's loss shows in the covariance of its bit with the total y.
    The running mean b takes out what is common to all actions. With W it makes the bandit agent
    blind to the scale of the losses. Both are our own additions, so no bound is claimed.

    >>> from hypercube_env import Game
    >>> agent = Tsallis(Game(n=2, feedback="bandit"), seed=0)
    >>> agent.update([1, 0], [0.5], -0.5)
    >>> agent.probabilities.round(3)
    array([0.22, 0.78])

    After Zimmert, Luo and Wei (2019).
    """

    feedbacks = ("bandit", "semi-bandit")

    def _start(self) -> None:
        self._sums = self._zeros()
        self._baseline = self._zeros(1)
        self._squares = self._zeros(1)
        self._x, self._variance = _minimiser(self._sums)

    @property
    def probabilities(self) -> Floats:
        return self._x.copy()

    def _learn(self, last: Round) -> None:
        t = self.t + 1
        if self.game.feedback == "bandit":
            surprise = last.paid - self._baseline
            self._sums += surprise * (last.bits - self._x) / self._variance
            self._squares += surprise**2
            self._baseline += surprise * max(1 / t, LEAST_BASELINE_RATE)
            # W is 0 only while L is.
            slope = self._sums / (2 * np.sqrt(np.where(self._squares > 0, self._squares, 1.0)))
        else:
            self._sums += importance_weighted(last.seen, last.bits, self._x)
            slope = self._sums / math.sqrt(t)
        self._x, self._variance = _minimiser(slope)


def _minimiser(u: Floats) -> tuple[Floats, Floats]:
    """The x that minimises u x - sqrt(x) - sqrt(1 - x), and x (1 - x). Stable at both ends."""
    u = np.clip(u, -1e7, 1e7)  # logged actions can be so unlikely that the next would overflow
    s = 1 / (1 + np.sqrt(1 + u * u))
    smaller = 2 * s * s / (1 + np.abs(u) * s * np.sqrt(1 + 2 * s))
    return np.where(u > 0, smaller, 1 - smaller), s * s
