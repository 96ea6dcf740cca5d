"""What the paper's five agents share: its tuning, its exploration and its loss estimates."""

import math
from abc import abstractmethod
from typing import Any

import numpy as np

from agents.core.learner import Learner, Round
from agents.core.maths.bounds import Theorem, theorem
from agents.core.maths.estimators import importance_weighted, solve_binary, solve_signed
from hypercube_env.arrays import ONE, Array, Floats
from hypercube_env.game import Game, UnplayableError, edge_length, game_of, point_of
from hypercube_env.messages import notify
from hypercube_env.options import fraction, positive
from hypercube_env.runs import Draws, uniform
from hypercube_env.seeding import Seed


class TunedLearner(Learner):
    """A learner with a rate ``eta``, which plays uniformly with chance ``gamma``.

    A subclass is handed an estimate of each round's losses in ``_step``, whatever the feedback.
    Both numbers default to the paper's.
    """

    _eta_played: float | None = None

    def __init__(
        self, env: Any, seed: Seed = None, *, eta: float | None = None, gamma: float | None = None
    ) -> None:
        self.game = game = game_of(env)
        for name, given in [("eta", eta), ("gamma", gamma)]:
            own = getattr(type(self), name, None) or getattr(self, name, None)
            if given is None and isinstance(own, int | float):
                notify(
                    f"{type(self).__name__} sets {name} = {own:g}, which the default replaces. "
                    f"Pass it on instead: super().__init__(env, seed, {name}={own:g})."
                )
        self.eta = self._theorem().eta / edge_length(game) if eta is None else positive("eta", eta)
        needed = _papers_gamma(game, self.eta)
        self.gamma = min(needed, 1.0) if gamma is None else fraction("gamma", gamma)
        super().__init__(env, seed)
        if game.k and game.feedback == "bandit":
            raise UnplayableError(
                f"{type(self).__name__} has the paper's bandit estimate, which needs independent "
                "items, and so cannot play with k. Use Thompson."
            )
        if game.feedback == "bandit" and self.gamma == 0:
            raise ValueError("Bandit feedback needs gamma above 0, or the estimates are unbounded.")
        if gamma is None and needed > 1:
            notify(
                f"With n={game.n:,} and horizon={game.horizon:,}, the paper's gamma = 4 n^2 eta is "
                f"{needed:.3g}. It is capped at 1, so play is uniform. Lengthen the game, pass "
                "gamma=, or use Tsallis."
            )

    @abstractmethod
    def _step(self, estimate: Floats) -> None:
        """Take in the losses of the bits: what setting each to 1 costs more than leaving it 0."""

    def _begin(self, rngs: list[np.random.Generator]) -> None:
        self._coins = Draws(self.game, self._run_shape, rngs, uniform, self.game.n + 1)
        super()._begin(rngs)

    def _explore(self, bits: Array) -> Array:
        self._eta_played = self.eta
        if not self.gamma:
            return bits
        coins, best = self._coins.next(), self.game.subsets.best
        if not self._run_shape:
            return best(coins[1:] - 0.5) if coins[0] < self.gamma else bits
        return np.where(coins[:, :1] < self.gamma, best(coins[:, 1:] - 0.5), bits)

    def _learn(self, last: Round) -> None:
        if self.eta != self._eta_played:  # a user's schedule has moved it since act
            self._drawn_from = None
        if self.game.feedback == "full":
            estimate = last.seen
        elif self.game.feedback == "bandit":
            estimate = last.paid * self._solve(point_of(self.game, last.bits))
        else:
            # Shifted to be non-negative, as a large negative estimate would blow up a weight.
            chance = self._explored(self._chances_to_see())
            estimate = importance_weighted(last.seen + ONE, last.bits, chance) - ONE
        self._step(2 * estimate if self.game.domain == "signed" else estimate)

    def _chances_to_see(self) -> Floats:
        """What semi-bandit feedback is weighted by."""
        return self._chances()

    def _explored(self, x: Floats) -> Floats:
        return (1 - self.gamma) * x + self.gamma * self.game.subsets.share if self.gamma else x

    def _solve(self, point: Floats) -> Floats:
        """P^-1 X, where P = E[X X^T] under the distribution that was played."""
        solve = solve_signed if self.game.domain == "signed" else solve_binary
        return solve(self._chances(), self.gamma, point)

    def _theorem(self) -> Theorem:
        return theorem(self.game)


def papers_bound(agent: TunedLearner) -> float | None:
    """The bound of the agent's theorem, if it is tuned as that says."""
    game, (eta, bound) = agent.game, agent._theorem()
    as_proven = math.isclose(agent.eta * edge_length(game), eta) and math.isclose(
        agent.gamma, _papers_gamma(game, agent.eta)
    )
    return bound if as_proven else None


def _papers_gamma(game: Game, eta: float) -> float:
    return 4 * game.n**2 * edge_length(game) * eta if game.feedback == "bandit" else 0.0
