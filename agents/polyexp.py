"""PolyExp: exponential weights over all subsets, in n numbers."""

from typing import Any

from agents.core.bases.tuned_learner import TunedLearner, papers_bound
from agents.core.games.supports import require_ability
from agents.core.maths.bounds import Theorem, proven_with_delay, weights_theorem
from agents.core.rounds.decision import Decision
from hypercube_env.arrays import Floats
from hypercube_env.runs import Draws, uniform


class PolyExp(TunedLearner):
    """Exponential weights over all 2^n subsets, in O(n) per round.

    Under linear losses the weights factor into one coin per item. With L the summed losses,

        x = 1 / (1 + exp(eta L))

    We keep L, not x: the paper's recursive form sticks for good once x rounds to 1.
    It stays exact on other decision sets that have such a recursion, as with ``k`` in O(nk).

    Args:
        env: An environment, a vector environment or a ``Game``.
        seed: Seeds the agent's own random stream.
        eta: The learning rate. By default the paper's.
        gamma: The probability of a uniform action: 4 n^2 eta under bandit feedback, else 0.

    >>> from hypercube_env import Game
    >>> agent = PolyExp(Game(n=3), seed=0, eta=1.0)
    >>> agent.update([1, 1, 0], [1.0, 0.0, -1.0], -1.0)
    >>> agent.probabilities.round(3)
    array([0.269, 0.5  , 0.731])

    Putta and Shetty, "Exponential Weights on the Hypercube in Polynomial Time".
    """

    batched = True
    supports = ("k", "decision_set", "delay", "switch_cost")
    regret_bound = proven_with_delay(papers_bound)

    def _start(self) -> None:
        require_ability(self, "weights")
        self._sums, self._draws = self._zeros(), self._kept_stream(uniform)

    @property
    def probabilities(self) -> Floats:
        return self.game.subsets.softmin(self.eta * self._sums)

    def _step(self, estimate: Floats) -> None:
        self._sums += estimate

    def _decide(self) -> Decision:
        if type(self).probabilities is not PolyExp.probabilities:  # a subclass states its own
            return super()._decide()
        # Off the cube, the marginals leave open which items go together.
        return Decision(*self.game.subsets.draw_softmin(self.eta * self._sums, self._draws.next()))

    def _theorem(self) -> Theorem:
        return weights_theorem(self.game)

    def _footprint(self) -> int:
        return self.game.subsets.softmin_size

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        # On the cube, release 0.3 drew from the base class's stream, and never began its own.
        own, base = state.get("_draws"), state.get("_draws_")
        if base and isinstance(own, Draws) and own.block is None and base.block is not None:
            self._draws = base
