"""Faint signs under shared noise."""

import math
from statistics import NormalDist

import numpy as np

from hypercube_env.adversaries.base import ObliviousAdversary
from hypercube_env.adversaries.coins import fair_signs
from hypercube_env.arrays import Floats
from hypercube_env.game import Game
from hypercube_env.options import positive


class MultiTask(ObliviousAdversary):
    """Faint hidden signs under one Gaussian noise that all items share.

        loss = clip(eps * signs + z),   z ~ N(0, sigma^2),   eps = sigma * n / sqrt(2T)

    It follows Cohen, Hazan and Koren (2017). Their game also has noise that no action avoids.
    Without that it is not hard, as one can try an item at a time. ``two-armed`` has that noise.
    """

    def __init__(self, sigma: float = 0.25) -> None:
        self.sigma = positive("sigma", sigma)

    def reset(self, game: Game, rng: np.random.Generator) -> None:
        super().reset(game, rng)
        eps = self.sigma * game.n / math.sqrt(2 * game.horizon)
        self.means = eps * fair_signs(rng, game.n)

    def losses(self, start: int, stop: int) -> Floats:
        shared = self.rng.normal(0.0, self.sigma, (stop - start, 1))
        return np.clip(self.means + shared, -1.0, 1.0)

    def expected_losses(self, start: int, stop: int) -> Floats:
        size = abs(self.means[0])
        clipped = size - self._excess(size - 1) + self._excess(-size - 1)
        return np.broadcast_to(min(clipped, 1) * np.sign(self.means), (stop - start, self.game.n))

    def _excess(self, mean: float) -> float:
        """E max(mean + z, 0)"""
        law = NormalDist(0, self.sigma)
        return mean * law.cdf(mean) + self.sigma**2 * law.pdf(mean)
