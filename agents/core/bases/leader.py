"""What the agents share that play the best subset for some values of the items."""

from abc import abstractmethod
from typing import Any

from agents.core.learner import Learner
from agents.core.rounds.decision import Decision
from hypercube_env.arrays import Floats


class Leader(Learner):
    """Plays the best subset for ``_values``, with ties broken at random."""

    @property
    def probabilities(self) -> Any:
        """None if the decision set cannot say how ties are shared."""
        return self.game.subsets.leader(self._values_())

    @abstractmethod
    def _values_(self) -> Floats: ...

    def _decide(self) -> Decision:
        subsets, x, draw = self.game.subsets, self.probabilities, self._draws_.for_a_round()
        if x is None:
            return Decision(subsets.best(self._values_(), draw))
        return Decision(subsets.sample(x, draw), x)
