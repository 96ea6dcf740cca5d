"""One agent for all three feedbacks, whose model allows the mean losses to change."""

import functools
from typing import Any

import numpy as np

from agents.core.decision import Decision, Round
from agents.core.learner import Learner
from agents.core.maths.bounds import proven
from agents.core.tracking.fallback import ItemFallback, SubsetFallback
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
    Under full feedback a proven learner takes over while it is doing badly, which gives it a bound.
    It needs no horizon, scale or tuning, and takes O(n) per round.

    >>> from hypercube_env import Game
    >>> agent = Tracker(Game(n=2), seed=0)
    >>> for losses in [[-0.5, 0.5]] * 500 + [[0.5, -0.5]] * 5:
    ...     agent.update([0, 0], losses, 0.0)
    >>> agent.probabilities.round(2)
    array([0., 1.])
    """

    batched = True
    supports = ("k", "decision_set")
    _on_policy = False

    @proven
    def regret_bound(self) -> float | None:
        return self._fallback and self._fallback.bound()

    def _start(self) -> None:
        self._feedback = feedback_kind(self.game)
        self._model = LossModel(self.game, self._zeros().shape)
        vars(self).pop("_fallback", None)

    @property
    def probabilities(self) -> Any:
        x = self._marginals(*self._posterior())
        return self._fallback.marginals(x) if self._fallback else x

    def _learn(self, last: Round) -> None:
        self._model.observe(point_of(self.game, last.bits), last.seen)
        if self._fallback:
            self._fallback.observe(last)

    def _decide(self) -> Decision:
        (mean, deviation), z = self._posterior(), self._normal()
        if self._feedback == "semi-bandit":
            z = np.minimum(z, 0.0)
        uniforms = functools.cache(self._uniform)  # one draw serves the ties and the fallback
        bits = self.game.subsets.best(mean + deviation * z, uniforms)
        own = Decision(bits, lambda: self._marginals(mean, deviation))
        return self._fallback.guard(own, z, uniforms) if self._fallback else own

    @functools.cached_property
    def _fallback(self) -> Any:
        """Made when first needed, as a pickle of release 0.3 has none."""
        kind = ItemFallback if self.game.subsets.independent else SubsetFallback
        return kind(self.game, self._zeros().shape) if self._feedback == "full" else None

    def _posterior(self) -> tuple[Floats, Floats]:
        mean, deviation = self._model.predict()
        return mean, deviation / SHARPNESS[self._feedback]

    def _marginals(self, mean: Floats, deviation: Floats) -> Floats | None:
        """None off the cube, where they have no closed form."""
        from scipy.special import ndtr

        if not self.game.subsets.independent:
            return None
        x = ndtr(-mean / deviation)
        return np.where(mean < 0, 1.0, x) if self._feedback == "semi-bandit" else x

    def _footprint(self) -> int:
        return 16 * self.game.n
