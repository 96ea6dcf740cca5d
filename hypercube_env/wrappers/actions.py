"""Wrappers that give the game the action spaces that RL algorithms need."""

from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.utils import RecordConstructorArgs

from hypercube_env.arrays import Bits
from hypercube_env.game import Game, UnplayableError, game_of

MAX_DISCRETE_N = 16
MAX_ACTIONS = 2**MAX_DISCRETE_N

Env = gym.Env[Any, Any]


class DiscreteActions(gym.ActionWrapper[Any, Any, Any], RecordConstructorArgs):
    """One action for each subset, as DQN needs. Bit ``i`` of the number chooses item ``i``.

    With ``k`` the k-subsets are numbered from 0 in the same order.
    """

    def __init__(self, env: Env) -> None:
        RecordConstructorArgs.__init__(self)
        self._game = single_game(env)
        gym.ActionWrapper.__init__(self, env)
        self.action_space = subset_space(self._game)

    def action(self, action: Any) -> Bits:
        return subset_bits(self._game, action)


class MultiDiscreteActions(gym.Wrapper[Any, Any, Any, Any], RecordConstructorArgs):
    """The same actions in the space ``MultiDiscrete([2] * n)``, as RecurrentPPO needs."""

    def __init__(self, env: Env) -> None:
        RecordConstructorArgs.__init__(self)
        if (game := single_game(env)).k:
            raise UnplayableError(
                "MultiDiscrete actions choose each item by itself, so they cannot keep to k. Use "
                "ContinuousActions or DiscreteActions."
            )
        gym.Wrapper.__init__(self, env)
        self.action_space = gym.spaces.MultiDiscrete([2] * game.n)


class ContinuousActions(gym.ActionWrapper[Any, Any, Any], RecordConstructorArgs):
    """A score for each item, as SAC and TD3 need. An item is chosen when its score is above 0.

    With ``k`` the k highest scores are chosen, and a tie goes to the earlier item.
    """

    def __init__(self, env: Env) -> None:
        RecordConstructorArgs.__init__(self)
        self._game = single_game(env)
        gym.ActionWrapper.__init__(self, env)
        self.action_space = score_space(self._game)

    def action(self, action: Any) -> Bits:
        return score_bits(self._game, action)


def score_space(game: Game) -> gym.Space[Any]:
    return gym.spaces.Box(-1, 1, (game.n,), np.float32)


def score_bits(game: Game, action: Any) -> Bits:
    """Scores beyond the box are taken too, as Gaussian policies give them."""
    scores = np.asarray(action)
    if scores.shape != (game.n,) or scores.dtype.kind not in "biuf" or np.isnan(scores).any():
        raise ValueError(
            f"An action has one score per item, so shape ({game.n},), and no NaN. "
            f"Got {action!r:.80}."
        )
    return game.subsets.best(-scores.astype(np.float64)).view(np.int8)


def subset_space(game: Game) -> gym.Space[Any]:
    if game.subsets.count <= MAX_ACTIONS:
        return gym.spaces.Discrete(int(game.subsets.count))
    if game.k:
        raise UnplayableError(
            f"Discrete actions, which DQN needs, number C(n, k), and with n={game.n} and "
            f"k={game.k} that is over their limit of {MAX_ACTIONS:,}. Use ContinuousActions."
        )
    raise UnplayableError(
        f"Discrete actions, which DQN needs, number 2**n, and n={game.n} is over their limit "
        f"of {MAX_DISCRETE_N}. PPO and A2C choose the n bits directly."
    )


def subset_bits(game: Game, action: Any) -> Bits:
    number, count = np.asarray(action), game.subsets.count
    if not (
        number.size == 1
        and number.dtype.kind in "iuf"
        and 0 <= number.item() < count
        and number.item() % 1 == 0
    ):
        raise ValueError(f"An action is an integer from 0 to {count - 1}, not {action!r}.")
    return game.subsets.numbered(int(number.item()))


def single_game(env: Env) -> Game:
    if not isinstance(env, gym.Env):
        raise ValueError(
            "This wrapper takes a single environment. For many, call "
            'make_vec(..., vectorization_mode="sync", wrappers=[...]).'
        )
    return game_of(env)
