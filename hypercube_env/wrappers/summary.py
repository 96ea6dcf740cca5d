"""A fixed-size summary of what a player has seen, for policies without memory."""

import math
from typing import Any

import numpy as np
from gymnasium import spaces

from hypercube_env.arrays import Array
from hypercube_env.frictions import DelayLine
from hypercube_env.game import Game
from hypercube_env.legacy.pickles import Upgradable
from hypercube_env.rules import is_observation_space


def summary_space(game: Game) -> spaces.Box:
    return spaces.Box(-1, 1, (_size(game),), np.float32)


def require_own_observations(wrapper: str, game: Game, space: spaces.Space[Any]) -> None:
    if not is_observation_space(game, space):
        raise ValueError(f"{wrapper} reads the game's own observations: apply it once, and first.")


class Summary(Upgradable):
    """The evidence against each item, how often each was chosen, and the share of rounds left.

    Evidence is a sum over rounds, divided by the size that noise would give it by the horizon.
    Under bandit feedback that sum is of the covariance between choosing the item and the total.
    Under full feedback the choices tell nothing, and are left out.
    """

    def __init__(self, game: Game, batch: tuple[int, ...] = ()) -> None:
        self.game = game
        self.t = 0
        self.evidence = np.zeros((*batch, game.n))
        self.chosen = np.zeros((*batch, game.n))
        self.mean_loss = np.zeros((*batch, 1))
        self.actions = DelayLine[Array](game.delay) if game.delay else None  # those that wait

    def add(self, bits: Array, observation: Array) -> None:
        """Take in a step: its action, and the observation that followed."""
        self.t += 1
        if (answered := self.actions.push(bits) if self.actions else bits) is None:
            return
        bits, rounds = answered, self.t - self.game.delay
        if self.game.feedback != "full":
            self.chosen += (bits - self.chosen) / rounds
        if self.game.feedback == "bandit":
            # Welford's update of the covariance between choosing an item and the total loss.
            surprise = np.asarray(observation, np.float64) - self.mean_loss
            self.mean_loss += surprise / rounds
            self.evidence += 2 * surprise * (bits - self.chosen) / math.sqrt(self.game.n)
        else:
            self.evidence += observation

    def features(self) -> Array:
        n = self.game.n
        features = np.empty((*self.evidence.shape[:-1], _size(self.game)), np.float32)
        features[..., :n] = np.tanh(self.evidence / math.sqrt(self.game.horizon))
        if self.game.feedback != "full":
            features[..., n:-1] = self.chosen
        features[..., -1] = 1 - self.t / self.game.horizon
        return features


def _size(game: Game) -> int:
    return game.n + 1 if game.feedback == "full" else 2 * game.n + 1
