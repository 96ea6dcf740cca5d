"""A yardstick: learning without caution."""

from agents.core.bases.leader import Leader
from agents.core.rounds.decision import Round
from hypercube_env.arrays import Floats


class FTL(Leader):
    """Follow the leader: the best subset so far, with ties broken at random.

    It is hard to beat on steady losses, and has linear regret on ``anti-leader``. So it has no
    bound. It needs no horizon and no scale.

    Args:
        env: An environment, a vector environment or a ``Game``, with full feedback.
        seed: Seeds the agent's own random stream.

    >>> from hypercube_env import Game
    >>> agent = FTL(Game(n=3), seed=0)
    >>> agent.update([0, 0, 0], [0.1, 0.0, -0.1], 0.0)
    >>> agent.probabilities
    array([0. , 0.5, 1. ])
    """

    batched = True
    supports = ("k", "decision_set", "delay")
    feedbacks = ("full",)

    def _start(self) -> None:
        self._sums = self._zeros()

    def _values_(self) -> Floats:
        return self._sums

    def _learn(self, last: Round) -> None:
        self._sums += last.seen
