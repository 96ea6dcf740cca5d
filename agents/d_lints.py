"""Thompson sampling that forgets, a baseline for bandit feedback with changing means."""

from typing import Any

import numpy as np

from agents.core.games.supports import require_room_for_matrices
from agents.core.learner import Learner
from agents.core.rounds.decision import Decision, Round
from hypercube_env.arrays import dot
from hypercube_env.game import EnvOrGame, game_of
from hypercube_env.options import fraction
from hypercube_env.rules import point_of
from hypercube_env.seeding import Seed

# By default it remembers about this many times sqrt(T) rounds, which did best on generated games.
MEMORY = 20


class DiscountedLinTS(Learner):
    """The best subset for a perturbed estimate, from a regression that discounts old rounds.

    With the discount c, and the total y of the action X::

        W = c W + X X^T + (1 - c) I,   V = c^2 V + X X^T + (1 - c^2) I,   b = c b + y X
        X = the best subset for W^-1 (b + V^(1/2) z),   with z standard normal

    A round takes O(n^3). No bound is claimed, as Wei and Luo (2021) report a flaw in the proofs of
    this family. The authors' code begins with n random rounds, and assumes actions of length at
    most 1. Ours has no such rounds, and does not scale its actions.

    Args:
        env: An environment, a vector environment or a ``Game``, with bandit feedback and at most
            2,000 items.
        seed: Seeds the agent's own random stream.
        discount: c. The default is 1 - 1 / (20 sqrt(T)), which was chosen on generated games.

    >>> from hypercube_env import Game
    >>> agent = DiscountedLinTS(Game(n=2, feedback="bandit"), seed=0, discount=0.9)
    >>> agent.update([1, 0], [1.0], -1.0)
    >>> agent.probabilities.round(3)
    array([0.24, 0.5 ])

    Kim and Tewari (2020), "Randomized Exploration for Non-Stationary Stochastic Linear Bandits".
    """

    batched = True
    supports = ("k", "decision_set", "delay")
    feedbacks = ("bandit",)
    _on_policy = False
    _assumes_no_base_ = True

    def __init__(self, env: EnvOrGame, seed: Seed = None, *, discount: float | None = None) -> None:
        default = 1 - 1 / (MEMORY * game_of(env).horizon ** 0.5)
        self.discount = default if discount is None else fraction("discount", discount)
        super().__init__(env, seed)

    def _start(self) -> None:
        n = self.game.n
        require_room_for_matrices(self, n * n)
        self._w, self._v = (self._zeros(n, n) + np.eye(n) for _ in range(2))
        self._b = self._zeros()

    @property
    def probabilities(self) -> Any:
        """None off the cube, where they have no closed form."""
        from scipy.special import ndtr

        if not self.game.subsets.independent:
            return None
        inverse = np.linalg.inv(self._w)
        variances = dot(inverse @ self._v, inverse)
        return ndtr(-dot(inverse, self._b[..., None, :]) / np.sqrt(variances))

    def _decide(self) -> Decision:
        """It states no probabilities, as they cost several times as much as the draw."""
        noise = np.linalg.cholesky(self._v) @ self._normal()[..., None]
        losses = np.linalg.solve(self._w, self._b[..., None] + noise)[..., 0]
        return Decision(self.game.subsets.best(losses))

    def _learn(self, last: Round) -> None:
        point, items = point_of(self.game, last.bits), np.arange(self.game.n)
        outer = point[..., None] * point[..., None, :]
        for matrix, c in [(self._w, self.discount), (self._v, self.discount**2)]:
            matrix *= c
            matrix += outer
            matrix[..., items, items] += 1 - c
        self._b = self.discount * self._b + last.paid * point

    def _footprint(self) -> int:
        return 4 * self.game.n**2
