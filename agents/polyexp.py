"""PolyExp: exponential weights over all subsets, in n numbers."""

from typing import Any

from agents.core.decision import Decision
from agents.core.learner import overrides
from agents.core.maths.bounds import Theorem, proven, weights_theorem
from agents.core.tuned_learner import TunedLearner, papers_bound
from hypercube_env.arrays import Floats
from hypercube_env.game import UnplayableError
from hypercube_env.runs import uniform

MAX_SIZE = 10_000_000


class PolyExp(TunedLearner):
    """Exponential weights over all 2^n subsets, in O(n) per round.

    Under linear losses the weights factor into one coin per item. With L the summed losses,

        x = 1 / (1 + exp(eta L))

    We keep L, not x: the paper's recursive form sticks for good once x rounds to 1.
    With ``k`` it plays exponential weights over the k-subsets, still exactly, in O(nk).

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

    batched = exactly_k = True
    regret_bound = proven(papers_bound)

    def _start(self) -> None:
        if (size := self.game.subsets.softmin_size) > MAX_SIZE:
            raise UnplayableError(
                f"With k, PolyExp keeps n min(k, n - k) = {size:,} numbers, which is over its "
                f"limit of {MAX_SIZE:,}. FTRL plays this game with n numbers."
            )
        self._sums, self._draws = self._zeros(), self._stream(uniform)

    @property
    def probabilities(self) -> Floats:
        return self.game.subsets.softmin(self.eta * self._sums)

    def _step(self, estimate: Floats) -> None:
        self._sums += estimate

    def _decide(self) -> Decision:
        if self.game.k is None or overrides(self, PolyExp, "probabilities"):
            return super()._decide()
        # With k, the marginals leave open which items go together.
        subsets: Any = self.game.subsets
        scaled = self.eta * self._sums
        bits = subsets.sample_softmin(scaled, self._draws.next())
        return Decision(bits, lambda: subsets.softmin(scaled))

    def _theorem(self) -> Theorem:
        return weights_theorem(self.game)

    def _footprint(self) -> int:
        return self.game.subsets.softmin_size
