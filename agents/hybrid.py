"""The published best-of-both-worlds algorithm for semi-bandit feedback."""

import math

import numpy as np

from agents.core.decision import Round
from agents.core.learner import Learner
from agents.core.maths.estimators import semi_bandit_estimate, stated
from hypercube_env.arrays import Floats

_NEWTON_STEPS = 5


class Hybrid(Learner):
    """FTRL with a hybrid regulariser, as published. Its bound has no stated constant.

        x = argmin of  L . x / sqrt(t) + sum of -sqrt(x) + (1 - x) ln(1 - x)
        L += (l + 1) X / x - 1

    >>> from hypercube_env import Game
    >>> Hybrid(Game(n=2, feedback="semi-bandit"), seed=0).probabilities.round(3)
    array([0.79, 0.79])

    Zimmert, Luo and Wei (2019), "Beating Stochastic and Adversarial Semi-bandits Optimally and
    Simultaneously".
    """

    batched = exactly_k = True
    feedbacks = ("semi-bandit",)

    def _start(self) -> None:
        self._sums = self._zeros()

    @property
    def probabilities(self) -> Floats:
        return self.game.subsets.project(_argmin, self._sums / math.sqrt(self.t + 1))

    def _learn(self, last: Round) -> None:
        self._sums += semi_bandit_estimate(last.seen, last.bits, stated(last.probabilities))


def _argmin(slope: Floats) -> Floats:
    """The x at which 1 / (2 sqrt(x)) + ln(1 - x) + 1 = slope.

    With x = 1 / (1 + 2w)^2 that reads w + ln(1 - x) = slope - 3/2, which is nearly straight in
    ln w at one end and in w at the other. So Newton's method needs only a few steps.
    """
    target = np.maximum(slope - 1.5, -50.0)  # below it, x is 1 to the last digit
    w = np.logaddexp(0.0, target - math.log(4))
    for _ in range(_NEWTON_STEPS):
        one, two = 1 + w, 1 + 2 * w
        error = w + np.log(4 * w * one / (two * two)) - target
        w *= np.exp(-error / (w + 1 / (one * two)))
    return 1 / (1 + 2 * w) ** 2
