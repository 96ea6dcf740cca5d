"""Optimism, the standard baseline for semi-bandit feedback with fixed means."""

import math

import numpy as np

from agents.core.bases.leader import Leader
from agents.core.bases.ranged_learner import RangedLearner
from agents.core.rounds.decision import Round
from hypercube_env.arrays import Floats


class CombUCB(Leader, RangedLearner):
    """The best subset for lower bounds on the mean losses, as published. Unseen items come first.

    Let w be the width of the game's ``loss_range``. An item that was seen N times has::

        bound = mean - w sqrt(1.5 ln t / N)

    It is also known as CUCB and CombUCB1. It assumes fixed means, so it has no ``regret_bound``.

    Args:
        env: An environment, a vector environment or a ``Game``, with semi-bandit feedback.
        seed: Seeds the agent's own random stream.

    >>> from hypercube_env import Game
    >>> agent = CombUCB(Game(n=2, feedback="semi-bandit"), seed=0)
    >>> for _ in range(30):
    ...     agent.update([1, 1], [1.0, 0.5], -1.5)
    >>> agent.probabilities
    array([0., 1.])

    Kveton, Wen, Ashkan and Szepesvári (2015), "Tight Regret Bounds for Stochastic Combinatorial
    Semi-Bandits".
    """

    batched = True
    supports = ("k", "decision_set", "delay")
    feedbacks = ("semi-bandit",)
    _on_policy = False

    def _start(self) -> None:
        self._sums, self._counts = self._zeros(), self._zeros()

    def _values_(self) -> Floats:
        counts = np.maximum(self._counts, 1)
        low, high = self.game.loss_range
        bounds = self._sums / counts - (high - low) * np.sqrt(1.5 * math.log(self.t + 1) / counts)
        return np.where(self._counts > 0, bounds, -np.inf)

    def _learn(self, last: Round) -> None:
        self._sums += last.seen * last.bits
        self._counts += last.bits
