"""Follow the regularised leader."""

from agents.core.bases.regularizers import RegularizedLearner, entropy_bound
from agents.core.maths.bounds import proven_with_delay
from hypercube_env.arrays import Floats


class FTRL(RegularizedLearner):
    """Follow the regularised leader: the best point so far, held back by a regulariser.

        x = argmin over [0, 1]^n of  eta L . x + R(x)

    The arguments are OMD's. With entropy this is PolyExp. With the Euclidean regulariser it
    remembers the excess that OMD's projection forgets:

    >>> from hypercube_env import Game
    >>> agent = FTRL(Game(n=1), seed=0, regularizer="euclidean", eta=0.25)
    >>> for loss in (1, 1, 1, -1):
    ...     agent.update([0], [loss], 0.0)
    >>> agent.probabilities
    array([0.])

    Putta and Shetty, section 2.7.
    """

    batched = True
    supports = ("k", "decision_set", "delay", "switch_cost")
    regret_bound = proven_with_delay(entropy_bound)

    def _start(self) -> None:
        self._sums = self._zeros()

    @property
    def probabilities(self) -> Floats:
        return self.game.subsets.project(self.regularizer.argmin, self.eta * self._sums)

    def _step(self, estimate: Floats) -> None:
        self._sums += estimate
