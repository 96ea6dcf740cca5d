"""Write an adversary, check it, and see who copes with it."""

import numpy as np

from agents.benchmark import compare
from hypercube_env import Adversary, Game, check_adversary, register_adversary


@register_adversary("spoiler")
class Spoiler(Adversary):
    """Works out what follow-the-leader is about to choose, and charges for exactly that."""

    def reset(self, game: Game, rng: np.random.Generator) -> None:
        super().reset(game, rng)
        self.sums = np.zeros(game.n)

    def loss(self, t: int) -> np.ndarray:
        losses = np.where(self.sums < 0, 1.0, -1.0) * self.rng.uniform(0.5, 1.0, self.game.n)
        self.sums += losses
        return losses


check_adversary("spoiler")
print(compare(["ftl", "polyexp", "minimax"], "spoiler", n=4, horizon=500, seeds=16))
