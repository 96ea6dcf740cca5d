"""What ``measured`` and ``landscape`` share: noise, and a base that moves."""

import numpy as np

from hypercube_env.adversaries.objective import Objective
from hypercube_env.arrays import Floats
from hypercube_env.game import Game
from hypercube_env.options import non_negative

CUT_OFF = 6  # deviations of the noise
PERIODS = 2  # of the base's wave in a game


class Disturbed(Objective):
    """``noise`` and ``drift`` are in units of the deviation of the means over all legal subsets."""

    def __init__(self, noise: float, drift: float) -> None:
        self.noise, self.drift = non_negative("noise", noise), non_negative("drift", drift)
        self._reach = CUT_OFF * self.noise + self.drift  # the most that both add to a total

    def reset(self, game: Game, rng: np.random.Generator) -> None:
        super().reset(game, rng)
        self._phase = 2 * np.pi * self._uniform(1)[..., 0]

    def _wave(self, t: int) -> Floats | float:
        angle = 2 * np.pi * PERIODS * t / self.game.horizon
        return self.drift and self.drift * np.sin(self._phase + angle)

    def _error(self) -> Floats | float:
        return self.noise and self.noise * self._normal(1)[..., 0].clip(-CUT_OFF, CUT_OFF)
