"""A fixed-size summary of what a player has seen, for policies without memory."""

import math

import numpy as np
from gymnasium import spaces

from hypercube_env.arrays import Array
from hypercube_env.game import Game


def summary_space(game: Game) -> spaces.Box:
    size = game.n + 1 if game.feedback == "full" else 2 * game.n + 1
    return spaces.Box(-1, 1, (size,), np.float32)


class Summary:
    """The evidence against each item, how often each was chosen, and the share of rounds left.

    Evidence is a sum over rounds, divided by the size that noise would give it by the horizon.
    Under full feedback the choices tell nothing, and are left out.
    """

    def __init__(self, game: Game) -> None:
        self.game = game
        self.t = 0
        self.evidence = np.zeros(game.n)
        self.chosen = np.zeros(game.n)
        self.mean_loss = 0.0

    def add(self, bits: Array, observation: Array) -> None:
        self.t += 1
        self.chosen += (bits - self.chosen) / self.t
        if self.game.feedback == "bandit":
            # Welford's update of the covariance between choosing an item and the total loss.
            surprise = float(observation[0]) - self.mean_loss
            self.mean_loss += surprise / self.t
            self.evidence += 2 * surprise * (bits - self.chosen) / math.sqrt(self.game.n)
        else:
            self.evidence += observation

    def features(self) -> Array:
        parts = [np.tanh(self.evidence / math.sqrt(self.game.horizon))]
        if self.game.feedback != "full":
            parts.append(self.chosen)
        parts.append(np.array([1 - self.t / self.game.horizon]))
        return np.concatenate(parts, dtype=np.float32)
