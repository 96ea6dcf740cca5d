"""The space in which a model acts, and the subsets that its actions stand for."""

from typing import Any

import gymnasium as gym
import numpy as np
from stable_baselines3.common.on_policy_algorithm import OnPolicyAlgorithm

from agents.sb3.models import has_actor, is_recurrent
from hypercube_env.arrays import Bits
from hypercube_env.game import Game
from hypercube_env.rules import read_action
from hypercube_env.wrappers.decoding import (
    Ties,
    multi_discrete_space,
    score_bits,
    score_space,
    subset_bits,
    subset_space,
)


def action_space(algorithm: Any, game: Game) -> gym.Space[Any]:
    if not issubclass(algorithm, OnPolicyAlgorithm):
        return score_space(game) if has_actor(algorithm) else subset_space(game)
    if not game.subsets.independent:  # a coin for each item would not keep to the decision set
        return score_space(game)
    if is_recurrent(algorithm):  # its buffer keeps MultiBinary actions as int8, and then crashes
        return multi_discrete_space(game)
    return gym.spaces.MultiBinary(game.n)


def can_decode(space: gym.Space[Any], game: Game) -> bool:
    """Whether a model's actions mean what our own wrappers would make of them."""
    if isinstance(space, gym.spaces.Discrete):
        return bool(space.n == game.subsets.count and space.start == 0)
    if space.shape != (game.n,):
        return False
    if not isinstance(space, gym.spaces.Box):
        return game.subsets.independent and bool(np.all(getattr(space, "nvec", 2) == 2))
    # Rescaling from another box may stretch the items unequally only on the cube, and may shift
    # them only if all subsets have one size.
    alike = np.all(space.low == space.low[0]) and np.all(space.high == space.high[0])
    centred = np.array_equal(space.low, -space.high)
    return bool((alike or game.subsets.independent) and (centred or game.subsets.size))


def decode(space: gym.Space[Any], game: Game, action: Any, ties: Ties) -> Bits:
    if isinstance(space, gym.spaces.Discrete):
        return subset_bits(game, action, ties.batch)
    if isinstance(space, gym.spaces.Box):
        return score_bits(game, action, ties)
    return read_action(game, action, ties.batch)
