"""The space in which a model acts, and the subsets that its actions stand for."""

from typing import Any

import gymnasium as gym
from stable_baselines3.common.on_policy_algorithm import OnPolicyAlgorithm

from agents.sb3.models import has_actor, is_recurrent
from hypercube_env.arrays import Bits
from hypercube_env.game import Game, read_action
from hypercube_env.wrappers.actions import score_bits, score_space, subset_bits, subset_space


def action_space(algorithm: Any, game: Game) -> gym.Space[Any]:
    if not issubclass(algorithm, OnPolicyAlgorithm):
        return score_space(game) if has_actor(algorithm) else subset_space(game)
    if game.k:  # a coin for each item would not keep to it
        return score_space(game)
    if is_recurrent(algorithm):  # its buffer keeps MultiBinary actions as int8, and then crashes
        return gym.spaces.MultiDiscrete([2] * game.n)
    return gym.spaces.MultiBinary(game.n)


def can_decode(space: gym.Space[Any], game: Game) -> bool:
    if isinstance(space, gym.spaces.Discrete):
        return bool(space.n == game.subsets.count)
    return space.shape == (game.n,) and (isinstance(space, gym.spaces.Box) or not game.k)


def decode(space: gym.Space[Any], game: Game, action: Any) -> Bits:
    if isinstance(space, gym.spaces.Discrete):
        return subset_bits(game, action)
    if isinstance(space, gym.spaces.Box):
        return score_bits(game, action)
    return read_action(game, action, ())
