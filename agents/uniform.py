"""A yardstick: no learning at all."""

from typing import Any

from agents.core.learner import Learner, draw_from_marginals
from agents.core.rounds.decision import Decision, Round
from hypercube_env.runs import uniform


class Uniform(Learner):
    """All subsets are equally likely. An agent that cannot beat it has learned nothing.

    On a set that has only your oracle, it plays the best subset for random losses.

    Args:
        env: An environment, a vector environment or a ``Game``.
        seed: Seeds the agent's own random stream.

    >>> from hypercube_env import Game
    >>> Uniform(Game(n=4, k=1), seed=0).probabilities
    array([0.25, 0.25, 0.25, 0.25])
    """

    batched = True
    supports = ("k", "decision_set", "delay")
    _on_policy = False

    def _start(self) -> None:
        self._draws = self._kept_stream(uniform)

    @property
    def probabilities(self) -> Any:
        """None on a user's oracle, where it plays the best subset for random losses."""
        share = self.game.subsets.share
        return None if share is None else self._zeros() + share

    def _decide(self) -> Decision:
        if self.game.decision_set is None:  # there the marginals alone give a uniform draw
            return draw_from_marginals(self, steadily=False)
        return Decision(self.game.subsets.uniform(self._draws.next()), self.probabilities)

    def _learn(self, last: Round) -> None:
        pass
