"""A yardstick: learning without caution."""

from agents.core.decision import Round
from agents.core.learner import Learner
from hypercube_env.arrays import Floats


class FTL(Learner):
    """Follow the leader: the best subset so far, with ties broken at random.

    It is hard to beat on steady losses, and has linear regret on ``anti-leader``.
    """

    batched = exactly_k = True
    feedbacks = ("full",)

    def _start(self) -> None:
        self._sums = self._zeros()

    @property
    def probabilities(self) -> Floats:
        return self.game.subsets.leader(self._sums)

    def _learn(self, last: Round) -> None:
        self._sums += last.seen
