"""The action spaces of RL algorithms, and the subsets that their actions stand for."""

import math
from typing import Any

import gymnasium as gym
import numpy as np

from hypercube_env.arrays import Bits, Floats
from hypercube_env.game import Game, UnplayableError
from hypercube_env.runs import Draws, uniform
from hypercube_env.seeding import Seed, run_generators, tie_rng

MAX_DISCRETE_N = 16
MAX_ACTIONS = 2**MAX_DISCRETE_N


class Ties:
    """Breaks ties among scores, from a stream per run that is not the adversary's.

    Ties are common, as RL libraries clip scores to their box.
    """

    def __init__(self, game: Game, batch: tuple[int, ...] = ()) -> None:
        self.game, self.batch = game, batch
        self.rngs: list[np.random.Generator] = []
        self.reset(None)

    def reset(self, seed: Seed) -> None:
        if not self.game.subsets.independent:  # or else the scores are never compared
            self.rngs = run_generators(seed, math.prod(self.batch), self.rngs, tie_rng)
            self.draws = Draws(self.game, self.batch, self.rngs, uniform, self.game.n)

    def draw(self) -> Floats:
        return self.draws.next()


def score_space(game: Game) -> gym.Space[Any]:
    return gym.spaces.Box(-1, 1, (game.n,), np.float32)


def score_bits(game: Game, action: Any, ties: Ties) -> Bits:
    """Scores beyond the box are taken too, as Gaussian policies give them."""
    scores, shape = np.asarray(action), (*ties.batch, game.n)
    if scores.shape != shape or scores.dtype.kind not in "biuf" or np.isnan(scores).any():
        raise ValueError(
            f"An action has one score per item, so shape {shape}, and no NaN. Got {action!r:.80}."
        )
    losses = -scores if scores.dtype.kind == "f" else -scores.astype(np.float64)
    return game.subsets.best(losses, ties.draw).view(np.int8)


def multi_discrete_space(game: Game) -> gym.Space[Any]:
    if not game.subsets.independent:
        raise UnplayableError(
            "MultiDiscrete actions choose each item by itself, so they cannot keep to "
            f"{game.subsets}. Use ContinuousActions or DiscreteActions."
        )
    return gym.spaces.MultiDiscrete([2] * game.n)


def subset_space(game: Game) -> gym.Space[Any]:
    subsets = game.subsets
    if subsets.independent and subsets.count > MAX_ACTIONS:
        raise UnplayableError(
            f"Discrete actions, which DQN needs, number 2**n, and n={game.n} is over their limit "
            f"of {MAX_DISCRETE_N}. PPO and A2C choose the n bits directly."
        )
    reason = subsets.lacks("numbers")
    if not reason and subsets.count > MAX_ACTIONS:
        reason = f"With {subsets}, that is over their limit of {MAX_ACTIONS:,}."
    if reason:
        raise UnplayableError(
            f"Discrete actions, which DQN needs, number all the subsets. {reason} Use "
            "ContinuousActions."
        )
    return gym.spaces.Discrete(int(subsets.count))


def subset_bits(game: Game, action: Any, batch: tuple[int, ...] = ()) -> Bits:
    number, count = np.asarray(action), game.subsets.count
    if not (
        number.size == math.prod(batch)
        and number.dtype.kind in "iuf"
        and 0 <= number.min() <= number.max() < count
        and not (number.dtype.kind == "f" and np.any(number % 1))
    ):
        each = f" for each of {batch[0]} rows" if batch else ""
        raise ValueError(
            f"An action is an integer from 0 to {count - 1}{each}, not {action!r:.80}."
        )
    return game.subsets.numbered(number.astype(np.int64).reshape(batch))
