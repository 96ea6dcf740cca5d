"""One agent for all three feedbacks, whose model allows the mean losses to change."""

from typing import Any

import numpy as np

from agents.core.decision import Decision, Round
from agents.core.learner import Learner
from agents.core.tracking.model import LossModel
from hypercube_env.arrays import Floats
from hypercube_env.game import feedback_kind, point_of

# The draw is this many times narrower than the posterior. Full feedback needs no exploration.
SHARPNESS = {"full": 8, "semi-bandit": 1.1, "bandit": 1.8}


class Tracker(Learner):
    """Thompson sampling from a model in which the mean losses may jump or drift.

    Kalman filters, one for each way in which the means may change, are weighted by how well they
    predict. They give each item's next loss a mean m and a deviation s, and the agent plays

        X = the best subset for m + s z,   with z standard normal

    Under semi-bandit feedback z is cut off at 0, as only choosing an item tells more about it.
    Under any partial feedback, an item that has been chosen too rarely is taken regardless.
    It needs no horizon, scale or tuning, takes O(n) per round, and has no proven bound.

    >>> from hypercube_env import Game
    >>> agent = Tracker(Game(n=2), seed=0)
    >>> for losses in [[-0.5, 0.5]] * 500 + [[0.5, -0.5]] * 5:
    ...     agent.update([0, 0], losses, 0.0)
    >>> agent.probabilities.round(2)
    array([0., 1.])
    """

    batched = exactly_k = True
    _on_policy = False

    def _start(self) -> None:
        self._feedback = feedback_kind(self.game)
        self._model = LossModel(self.game, self._zeros().shape)

    @property
    def probabilities(self) -> Any:
        return self._marginals(*self._posterior())

    def _learn(self, last: Round) -> None:
        self._model.observe(point_of(self.game, last.bits), last.seen)

    def _decide(self) -> Decision:
        (mean, deviation), z = self._posterior(), self._normal()
        if self._feedback == "semi-bandit":
            z = np.minimum(z, 0.0)
        bits = self.game.subsets.best(mean + deviation * z, self._uniform)
        return Decision(bits, lambda: self._marginals(mean, deviation))

    def _posterior(self) -> tuple[Floats, Floats]:
        mean, deviation = self._model.predict()
        return mean, deviation / SHARPNESS[self._feedback]

    def _marginals(self, mean: Floats, deviation: Floats) -> Floats | None:
        """None with ``k``, where they have no closed form."""
        from scipy.special import ndtr

        if not self.game.subsets.independent:
            return None
        x = ndtr(-mean / deviation)
        return np.where(mean < 0, 1.0, x) if self._feedback == "semi-bandit" else x

    def _footprint(self) -> int:
        return 16 * self.game.n
