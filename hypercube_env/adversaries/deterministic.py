"""Deterministic adversaries that punish predictable play."""

import numpy as np

from hypercube_env.adversaries.base import Adversary, ObliviousAdversary
from hypercube_env.arrays import Floats
from hypercube_env.game import Game


class AntiLeader(ObliviousAdversary):
    """1/2, -1, +1, -1, ... on every item, so that the leader is always about to lose."""

    def losses(self, start: int, stop: int) -> Floats:
        rounds = np.arange(start, stop)[:, None]
        column = np.where(rounds == 0, 0.5, (-1.0) ** rounds)
        return np.broadcast_to(column, (stop - start, self.game.n))

    expected_losses = losses


class Reactive(Adversary):
    """Adaptive: +1 on the items chosen last round, and -1 on the rest."""

    batched = True

    def reset(self, game: Game, rng: np.random.Generator) -> None:
        super().reset(game, rng)
        self.answer = np.zeros(game.n)

    def loss(self, t: int) -> Floats:
        return self.answer

    expected_loss = loss

    def observe(self, action: Floats) -> None:
        self.answer = 2.0 * (action > 0) - 1.0
