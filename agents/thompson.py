"""Thompson sampling, the standard baseline for losses with fixed means."""

from typing import Any

import numpy as np

from agents.core.bases.ranged_learner import RangedLearner
from agents.core.games.supports import MAX_MATRIX_N
from agents.core.rounds.decision import Decision, Round
from hypercube_env.arrays import Floats, dot
from hypercube_env.game import UnplayableError
from hypercube_env.rules import feedback_kind, point_of
from hypercube_env.runs import normal


class Thompson(RangedLearner):
    """The best vertex for one draw from a Gaussian posterior over the mean losses.

    With the game's ``loss_range`` mapped to [-1, 1], each mean has the prior N(0, 1), and each loss
    is taken to have variance 1, the most it can. Under semi-bandit feedback the items stay
    independent. That is CTS, with a Gaussian prior in place of a Beta one. Under bandit feedback
    this is Bayesian linear regression, at O(n^2) per round and for up to 2,000 items.

    It assumes fixed means, and can do worse than coin flips when they change. It has no bound.

    Args:
        env: An environment, a vector environment or a ``Game``, with partial feedback.
        seed: Seeds the agent's own random stream.

    >>> from hypercube_env import Game
    >>> agent = Thompson(Game(n=2, feedback="semi-bandit"), seed=0)
    >>> agent.update([1, 0], [1.0, 0.0], -1.0)
    >>> agent.probabilities.round(3)
    array([0.24, 0.5 ])
    """

    batched = True
    supports = ("k", "decision_set", "delay")
    feedbacks = ("bandit", "semi-bandit")
    _on_policy = False

    def _start(self) -> None:
        n = self.game.n
        self._coupled = feedback_kind(self.game) == "bandit"
        if self._coupled and n > MAX_MATRIX_N:
            raise UnplayableError(
                f"Under bandit feedback Thompson keeps an n x n covariance, and n={n:,} is over "
                f"its limit of {MAX_MATRIX_N:,}. Tracker needs O(n)."
            )
        low, high = self.game.loss_range
        # The state is in units of half the range's width.
        self._mean, self._draws = self._zeros() + (low + high) / (high - low), self._stream(normal)
        # A square root S of the covariance S S^T, or just its diagonal. Drawing needs the root, and
        # updating it directly keeps the covariance positive.
        self._root = self._zeros(n, n) + np.eye(n) if self._coupled else self._zeros() + 1

    @property
    def probabilities(self) -> Any:
        return self._marginals(self._mean, self._root)

    def _decide(self) -> Decision:
        mean, root, noise = self._mean, self._root, self._draws.next()
        shift = dot(root, noise[..., None, :]) if self._coupled else root * noise
        bits = self.game.subsets.best(mean + shift)
        if self._coupled and self.game.delay:  # or each round that waits would hold n^2 numbers
            return Decision(bits, self.probabilities)
        return Decision(bits, lambda: self._marginals(mean, root))

    def _learn(self, last: Round) -> None:
        low, high = self.game.loss_range
        unit = (high - low) / 2
        if self._coupled:
            self._regress(point_of(self.game, last.bits), last.paid / unit)
        else:
            variance = 1 / (1 / self._root**2 + last.bits)
            self._mean = self._mean + last.bits * variance * (last.seen / unit - self._mean)
            self._root = np.sqrt(variance)

    def _regress(self, point: Floats, paid: Floats) -> None:
        """Potter's square-root form of the Kalman update."""
        noise = np.maximum(dot(point, point), 1.0)[..., None]
        projected = (self._root * point[..., None]).sum(-2)
        variance = dot(projected, projected)[..., None] + noise
        gain = dot(self._root, projected[..., None, :]) / variance
        self._mean = self._mean + gain * (paid - dot(point, self._mean)[..., None])
        step = gain / (1 + np.sqrt(noise / variance))
        self._root = self._root - step[..., None] * projected[..., None, :]

    def _marginals(self, mean: Floats, root: Floats) -> Floats | None:
        """None off the cube, where they have no closed form."""
        from scipy.special import ndtr

        if not self.game.subsets.independent:
            return None
        return ndtr(-mean / (np.sqrt(dot(root, root)) if self._coupled else root))

    def _footprint(self) -> int:
        return self.game.n ** (2 if self._coupled else 1)
