"""Follow the regularised leader."""

from agents.core.bases.regularizers import RegularizedLearner, entropy_bound
from agents.core.maths.bounds import proven_with_delay
from hypercube_env.arrays import Floats


class FTRL(RegularizedLearner):
    """Follow the regularised leader: the best point so far, held back by a regulariser.

    For the regulariser R and the summed losses L::

        x = argmin over [0, 1]^n of  eta L . x + R(x)

    With entropy on the cube this is PolyExp. With the Euclidean regulariser it remembers the excess
    that OMD's projection forgets. So the example ends at 0, where ``OMD`` ends at 0.25.

    Args:
        env: An environment, a vector environment or a ``Game``.
        seed: Seeds the agent's own random stream.
        regularizer: R, as "entropy", "euclidean" or an instance of your own ``Regularizer``.
            Only entropy has a ``regret_bound``.
        eta: The learning rate. On the cube, its default is ``PolyExp``'s.
        gamma: The probability of a uniform action. By default as for ``PolyExp``.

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
