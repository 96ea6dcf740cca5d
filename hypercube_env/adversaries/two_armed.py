"""The game of the paper's lower bound under bandit feedback."""

import math

import numpy as np

from hypercube_env.adversaries.objective import Objective
from hypercube_env.arrays import Array, Floats, dot
from hypercube_env.game import Game, UnplayableError
from hypercube_env.options import positive

# This factor in eps makes the floor largest.
GAP_FACTOR = 1.25
# Beyond this, the clipping would flatten the means.
MAX_EPS = 0.25


class TwoArmed(Objective):
    """n two-armed bandits with hidden signs, of which the player sees only the summed loss.

        total = clip(n z + eps s . Z, -n, n),   z ~ N(0, sigma^2),   eps = 1.25 sigma n / sqrt(T)

    Z is -1 or +1 for each bit, and the signs s are drawn for each episode. Both arms have a loss,
    so no action avoids the noise. docs/objectives.md proves that no learner beats ``floor``.
    """

    batched = True

    def __init__(self, sigma: float = 0.25) -> None:
        self.sigma = positive("sigma", sigma)

    def reset(self, game: Game, rng: np.random.Generator) -> None:
        super().reset(game, rng)
        self._gaps = self._eps(game) * np.where(self._uniform() < 0.5, -1, 1)

    def expected_total(self, t: int, actions: Floats) -> Floats:
        mean, n = self._unclipped(actions), self.game.n
        return mean - self._excess(mean - n) + self._excess(-mean - n)

    def total(self, t: int, action: Floats) -> Floats:
        n = self.game.n
        return np.clip(self._unclipped(action) + n * self.sigma * self._normal(1)[..., 0], -n, n)

    def best_action(self) -> Array:
        return self.game.subsets.best(self._gaps)

    def floor(self, game: Game) -> float:
        """The least expected regret of any learner on the whole cube."""
        from scipy.special import ndtr

        eps, sigma = self._eps(game), self.sigma
        slope = ndtr((1 - eps) / sigma) - ndtr((-1 - eps) / sigma)
        mistakes = ndtr(-eps * np.sqrt(np.arange(game.horizon)) / (sigma * game.n)).sum()
        return float(2 * game.n * eps * slope * mistakes)

    def _check_game_(self, game: Game) -> None:
        super()._check_game_(game)
        if (eps := self._eps(game)) > MAX_EPS:
            rounds = math.ceil((GAP_FACTOR * self.sigma * game.n / MAX_EPS) ** 2)
            raise UnplayableError(
                f"With n={game.n:,} and horizon={game.horizon:,}, two-armed has eps={eps:.3g}, "
                f"which is over its limit of {MAX_EPS}. Take a horizon of at least {rounds:,}."
            )

    def _eps(self, game: Game) -> float:
        return GAP_FACTOR * self.sigma * game.n / math.sqrt(game.horizon)

    def _unclipped(self, actions: Floats) -> Floats:
        return dot(np.where(actions > 0, 1.0, -1.0), self._gaps)

    def _excess(self, mean: Floats) -> Floats:
        """E max(mean + n z, 0)"""
        from scipy.special import ndtr

        deviation = self.sigma * self.game.n
        density = np.exp(-((mean / deviation) ** 2) / 2) / math.sqrt(2 * math.pi)
        return mean * ndtr(mean / deviation) + deviation * density
