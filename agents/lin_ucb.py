"""Optimism, the standard baseline for bandit feedback with fixed means."""

import math

import numpy as np

from agents.core.bases.ranged_learner import RangedLearner
from agents.core.games.supports import require_ability, require_room_for_matrices
from agents.core.maths.moments import draw_listed, listed
from agents.core.rounds.decision import Decision, Round
from hypercube_env.arrays import Array, Floats, dot, item_sums
from hypercube_env.game import EnvOrGame
from hypercube_env.options import positive
from hypercube_env.rules import point_of
from hypercube_env.seeding import Seed

# Lower bounds that are closer than this count as tied, and one of them is drawn.
TIED = 1e-9


class LinUCB(RangedLearner):
    """The subset with the least lower bound on its mean loss. It is also known as OFUL.

    With y the total of the action X, and lambda = 1 and delta = 1 / T in its authors' terms::

        X = argmin of  X . theta - beta sqrt(X^T V^-1 X),   V = I + sum of X X^T
        beta = S + R sqrt(2 ln T + n ln(1 + t s / n)),   theta = V^-1 (sum of y X)

    A subset has at most s items. With a ``loss_range`` from a to b, the means have a norm of at
    most S = sqrt(n) max(abs(a), abs(b)), and a total has the noise R = s (b - a) / 2. It lists all
    C subsets, so a round takes O(Cn). It assumes fixed means, so it has no ``regret_bound``.

    Args:
        env: An environment, a vector environment or a ``Game``, with bandit feedback.
        seed: Seeds the agent's own random stream.
        bonus: Multiplies beta, and so its optimism.

    >>> from hypercube_env import Game
    >>> agent = LinUCB(Game(n=2, feedback="bandit"), bonus=0.1)
    >>> for action, total in [([1, 0], 0.5), ([0, 1], -0.5)] * 10:
    ...     agent.update(action, [total], -total)
    >>> agent.act()
    array([0, 1], dtype=int8)

    Abbasi-Yadkori, Pál and Szepesvári (2011), "Improved Algorithms for Linear Stochastic Bandits".
    """

    batched = True
    supports = ("k", "decision_set", "delay")
    feedbacks = ("bandit",)
    _on_policy = False

    def __init__(self, env: EnvOrGame, seed: Seed = None, *, bonus: float = 1.0) -> None:
        self.bonus = positive("bonus", bonus)
        super().__init__(env, seed)

    def _start(self) -> None:
        n = self.game.n
        require_ability(self, "list")
        require_room_for_matrices(self, n * n)
        self._inverse, self._sums = self._zeros(n, n) + np.eye(n), self._zeros()
        points = point_of(self.game, listed(self.game.subsets))
        self._squared_norms = self._zeros(len(points)) + dot(points, points)  # X^T V^-1 X

    @property
    def probabilities(self) -> Floats:
        return self._marginals(self._best())

    def _decide(self) -> Decision:
        best = self._best()
        bits = draw_listed(self.game.subsets, best, self._uniform(1))
        return Decision(bits, lambda: self._marginals(best))

    def _learn(self, last: Round) -> None:
        """By Sherman and Morrison's identity, V^-1 falls by the outer product of one vector."""
        point = point_of(self.game, last.bits)
        step = dot(self._inverse, point[..., None, :])
        step /= np.sqrt(1 + dot(step, point))[..., None]
        self._inverse -= step[..., None] * step[..., None, :]
        self._squared_norms = np.maximum(self._squared_norms - self._losses_of_all(step) ** 2, 0)
        self._sums += last.paid * point

    def _best(self) -> Array:
        """For each subset, whether its lower bound is the least."""
        theta = dot(self._inverse, self._sums[..., None, :])
        bounds = self._losses_of_all(theta) - self._beta() * np.sqrt(self._squared_norms)
        return bounds <= bounds.min(-1, keepdims=True) + TIED

    def _marginals(self, best: Array) -> Floats:
        return best @ listed(self.game.subsets) / best.sum(-1, keepdims=True)

    def _beta(self) -> float:
        (low, high), n, s = self.game.loss_range, self.game.n, self.game.subsets.largest
        doubt = 2 * math.log(self.game.horizon) + n * math.log1p(self.t * s / n)
        norm, noise = math.sqrt(n) * max(-low, high), s * (high - low) / 2
        return self.bonus * (norm + noise * math.sqrt(doubt))

    def _losses_of_all(self, losses: Floats) -> Floats:
        totals = (listed(self.game.subsets) @ losses[..., None])[..., 0]
        return 2 * totals - item_sums(losses) if self.game.domain == "signed" else totals

    def _footprint(self) -> int:
        return self.game.n**2 + self._squared_norms.shape[-1]
