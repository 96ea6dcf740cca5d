"""Online mirror descent."""

import numpy as np

from agents.core.bases.regularizers import RegularizedLearner, entropy_bound
from agents.core.maths.bounds import proven_with_delay
from hypercube_env.arrays import Floats


class OMD(RegularizedLearner):
    """Online mirror descent: a step in the dual space, then a Bregman projection.

    For the regulariser R and a round's losses l::

        R'(y) = R'(x) - eta l,   x <- the point of [0, 1]^n nearest to y in R's divergence

    For a separable R the projection clips R'(y) to the range of R' on [0, 1]. We keep R'(x), since
    x itself would round to 0 or 1 and stick there. With ``k`` it first shifts all items alike.

    With entropy on the cube the projection never bites, and this is PolyExp. With the Euclidean
    regulariser it forgets what the projection cuts off, as the third loss in the example shows.

    Args:
        env: An environment, a vector environment or a ``Game``.
        seed: Seeds the agent's own random stream.
        regularizer: R, as "entropy", "euclidean" or an instance of your own ``Regularizer``.
            Only entropy has a ``regret_bound``.
        eta: The learning rate. On the cube, its default is ``PolyExp``'s.
        gamma: The probability of a uniform action. By default as for ``PolyExp``.

    >>> from hypercube_env import Game
    >>> agent = OMD(Game(n=1), seed=0, regularizer="euclidean", eta=0.25)
    >>> for loss in (1, 1, 1, -1):
    ...     agent.update([0], [loss], 0.0)
    >>> agent.probabilities
    array([0.25])

    Putta and Shetty, section 2.4.
    """

    batched = True
    supports = ("k", "decision_set", "delay", "switch_cost")
    regret_bound = proven_with_delay(entropy_bound)

    def _start(self) -> None:
        self._dual = self._project(self._zeros())

    @property
    def probabilities(self) -> Floats:
        return self.regularizer.argmin(-self._dual)  # the x at which R'(x) is the dual point

    def _step(self, estimate: Floats) -> None:
        self._dual = self._project(self._dual - self.eta * estimate)

    def _project(self, dual: Floats) -> Floats:
        dual = -self.game.subsets.balanced(self.regularizer.argmin, -dual)
        return np.clip(dual, *self._slope_range)
