"""A game in which both sides act from outside."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hypercube_env.adversaries import make_adversary
from hypercube_env.adversaries.outside import AdversaryView, Outside
from hypercube_env.arrays import Array, Floats
from hypercube_env.game import Game
from hypercube_env.referee import Referee


class Duel(Referee):
    """Before each ``play``, the adversary's side must ``supply`` the round's losses.

    Attributes:
        view: What the adversary knows.
        gain: By how much the last round raised the regret. It is the adversary's reward.
    """

    def __init__(self, batch: tuple[int, ...], game: Game, render_mode: str | None) -> None:
        super().__init__(batch, make_adversary(Outside), game, render_mode)

    def start(self, rngs: Sequence[np.random.Generator]) -> Array:
        self.view, self.regret = AdversaryView(self.game, self.batch), np.zeros(self.batch)
        return super().start(rngs)

    def supply(self, losses: Any) -> None:
        self.require_a_round()
        self.feed.adversaries[0].supply(losses)

    def play(self, action: Any) -> tuple[Array, Floats, dict[str, Any]]:
        observation, reward, info = super().play(action)
        self.view.add(self.last_bits, self.last_losses)
        self.gain, self.regret = info["regret"] - self.regret, np.array(info["regret"])
        return observation, reward, info
