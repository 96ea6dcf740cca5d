"""Wrappers that give the game the action spaces that RL algorithms need."""

from typing import Any

import gymnasium as gym
from gymnasium.utils import RecordConstructorArgs

from hypercube_env.arrays import Bits
from hypercube_env.game import Game, game_of
from hypercube_env.legacy.pickles import Upgradable
from hypercube_env.wrappers.decoding import (
    Ties,
    multi_discrete_space,
    score_bits,
    score_space,
    subset_bits,
    subset_space,
)
from hypercube_env.wrappers.seats import require_players_seat

Env = gym.Env[Any, Any]


class DiscreteActions(gym.ActionWrapper[Any, Any, Any], RecordConstructorArgs):
    """One action for each subset, as DQN needs. Bit ``i`` of the number chooses item ``i``.

    With ``k`` or a decision set, the legal subsets are numbered from 0 in the same order. Except
    with ``k`` or groups they are listed for that, so their count times n is limited too.

    Args:
        env: A single environment with at most 65,536 legal subsets. On the cube, n is at most 16.

    >>> env = DiscreteActions(gym.make("HypercubeOLO-v0", n=3))
    >>> env.action_space, env.action(6).tolist()
    (Discrete(8), [0, 1, 1])
    """

    def __init__(self, env: Env) -> None:
        RecordConstructorArgs.__init__(self)
        self._game = single_game(self, env, gives_any_bits=True)
        gym.ActionWrapper.__init__(self, env)
        self.action_space = subset_space(self._game)

    def action(self, action: Any) -> Bits:
        """The bits of the subset with this number."""
        return subset_bits(self._game, action)


class MultiDiscreteActions(gym.Wrapper[Any, Any, Any, Any], RecordConstructorArgs):
    """The same actions in the space ``MultiDiscrete([2] * n)``, as RecurrentPPO and skrl need.

    Args:
        env: A single environment on the whole cube. This space chooses each item by itself, so it
            cannot keep to ``k`` or a decision set.

    >>> MultiDiscreteActions(gym.make("HypercubeOLO-v0", n=3)).action_space
    MultiDiscrete([2 2 2])
    """

    def __init__(self, env: Env) -> None:
        RecordConstructorArgs.__init__(self)
        space = multi_discrete_space(single_game(self, env, gives_any_bits=True))
        gym.Wrapper.__init__(self, env)
        self.action_space = space


class ContinuousActions(gym.ActionWrapper[Any, Any, Any], RecordConstructorArgs, Upgradable):
    """A score for each item, as SAC and TD3 need. An item is chosen when its score is above 0.

    The action space is ``Box(-1, 1, (n,))``, and scores beyond it are taken too. With ``k`` or a
    decision set, the legal subset with the highest total score is chosen. Ties are then broken at
    random.

    Args:
        env: A single environment, with any decision set.

    >>> env = ContinuousActions(gym.make("HypercubeOLO-v0", n=3, k=1))
    >>> env.action([0.2, 0.9, -0.5]).tolist()
    [0, 1, 0]
    """

    def __init__(self, env: Env) -> None:
        RecordConstructorArgs.__init__(self)
        self._game = single_game(self, env)
        gym.ActionWrapper.__init__(self, env)
        self.action_space, self._ties = score_space(self._game), Ties(self._game)

    def action(self, action: Any) -> Bits:
        """The bits of the subset that these scores choose."""
        return score_bits(self._game, action, self._ties)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Begin a game. ``seed`` also seeds the stream that breaks ties."""
        self._ties.reset(seed)
        return self.env.reset(seed=seed, options=options)


def single_game(wrapper: Env, env: Env, gives_any_bits: bool = False) -> Game:
    require_players_seat(wrapper, env, gives_any_bits)
    if not isinstance(env, gym.Env):
        raise ValueError(
            "This wrapper takes a single environment. For many, use the one of the same name in "
            'hypercube_env.wrappers.vector, or make_vec(..., vectorization_mode="sync").'
        )
    return game_of(env)
