"""A yardstick: no learning at all."""

from agents.core.decision import Round
from agents.core.learner import Learner
from hypercube_env.arrays import Floats


class Uniform(Learner):
    """All subsets are equally likely. An agent that cannot beat it has learned nothing."""

    batched = True
    supports = ("k",)
    _on_policy = False

    def _start(self) -> None:
        pass

    @property
    def probabilities(self) -> Floats:
        return self._zeros() + self.game.subsets.share

    def _learn(self, last: Round) -> None:
        pass
