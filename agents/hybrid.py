"""The published best-of-both-worlds algorithm for semi-bandit feedback."""

import math

import numpy as np

from agents.core.bases.ranged_learner import RangedLearner, cost_range
from agents.core.games.supports import require_ability
from agents.core.maths.estimators import importance_weighted, require_probabilities
from agents.core.rounds.decision import Round
from hypercube_env.arrays import ONE, Floats

_NEWTON_STEPS = 5


class Hybrid(RangedLearner):
    """FTRL with a hybrid regulariser, as published. Its bound has no stated constant.

    With L the summed estimates of the losses::

        x = argmin of  L . x / sqrt(t) + sum of -sqrt(x) + (1 - x) ln(1 - x)
        L += (l + 1) X / x - 1

    A narrower ``loss_range`` is stretched to the width of [-1, 1]. The weight of the regulariser's
    second term stays 1, which the authors lower for k above n / 2. ``regret_bound`` is None.

    Args:
        env: An environment, a vector environment or a ``Game``, with semi-bandit feedback.
        seed: Seeds the agent's own random stream.

    >>> from hypercube_env import Game
    >>> Hybrid(Game(n=2, feedback="semi-bandit"), seed=0).probabilities.round(3)
    array([0.79, 0.79])

    Zimmert, Luo and Wei (2019), "Beating Stochastic and Adversarial Semi-bandits Optimally and
    Simultaneously".
    """

    batched = True
    supports = ("k", "decision_set", "delay")
    feedbacks = ("semi-bandit",)

    def _start(self) -> None:
        require_ability(self, "projection")
        self._sums = self._zeros()

    @property
    def probabilities(self) -> Floats:
        return self.game.subsets.project(_argmin, self._sums / math.sqrt(self.t + 1))

    def _learn(self, last: Round) -> None:
        low, high = cost_range(self.game)
        excess = importance_weighted(
            last.seen - low, last.bits, require_probabilities(last.probabilities)
        )
        self._sums += (excess + low) * (2 / (high - low))


def _argmin(slope: Floats) -> Floats:
    """The x at which 1 / (2 sqrt(x)) + ln(1 - x) + 1 = slope.

    With x = 1 / (1 + 2w)^2 that reads w + ln(1 - x) = slope - 3/2, which is nearly straight in
    ln w at one end and in w at the other. So Newton's method needs only a few steps.
    """
    target = np.maximum(slope - 1.5, -50.0)  # below it, x is 1 to the last digit
    w = np.logaddexp(0.0, target - math.log(4))
    for _ in range(_NEWTON_STEPS):
        double = w + w
        one, two = ONE + w, ONE + double
        shortfall = target - (w + np.log((double + double) * one / (two * two)))
        w *= np.exp(shortfall / (w + ONE / (one * two)))
    return 1 / (1 + 2 * w) ** 2
