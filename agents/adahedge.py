"""Exponential weights that tune themselves."""

import math

from agents.core.learner import Learner
from agents.core.maths import adahedge
from agents.core.maths.bounds import LN2, proven
from agents.core.rounds.decision import Round
from hypercube_env.arrays import Floats


class AdaHedge(Learner):
    """Exponential weights that need no tuning, horizon or scale.

    Each item has its own rate, which falls as the item's mixability gap D grows. That is the amount
    by which the expected loss has exceeded the mix loss M::

        eta = ln2 / D,   x = 1 / (1 + exp(eta L)),   D += x l - (M(L + l) - M(L))

    It follows the leader while that works, and turns cautious when it does not. For losses in
    [-1, 1], ``regret_bound`` is its authors' n (sqrt(T ln2) + (4/3) ln2 + 2).

    Args:
        env: An environment, a vector environment or a ``Game``, with full feedback.
        seed: Seeds the agent's own random stream.

    >>> from hypercube_env import Game
    >>> agent = AdaHedge(Game(n=2), seed=0)
    >>> agent.update([0, 0], [1.0, 0.001], 0.0)
    >>> agent.probabilities.round(3)
    array([0.2, 0.2])

    De Rooij, van Erven, Grünwald and Koolen (2014).
    """

    batched = True
    supports = ("delay",)
    feedbacks = ("full",)

    @proven
    def regret_bound(self) -> float:
        return self.game.n * (math.sqrt(self.game.horizon * LN2) + 4 / 3 * LN2 + 2)

    def _start(self) -> None:
        self._sums = self._zeros()
        self._gap = self._zeros()

    @property
    def probabilities(self) -> Floats:
        return adahedge.probabilities(self._sums, self._gap)

    def _learn(self, last: Round) -> None:
        x = self.probabilities if last.probabilities is None else last.probabilities
        self._gap += adahedge.mixability_gap(self._sums, self._gap, x, last.seen)
        self._sums = self._sums + last.seen
