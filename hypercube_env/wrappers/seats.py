"""Which environments our wrappers fit: the player's, in Gymnasium."""

import gymnasium as gym
from gymnasium.vector import VectorEnv

from hypercube_env.duel import Duel
from hypercube_env.referee import referee_of


def require_players_seat(wrapper: object, env: object, gives_any_bits: bool = False) -> None:
    """A wrapper that ``gives_any_bits`` also fits an adversary whose losses run from 0 to 1."""
    name = type(wrapper).__name__
    if not isinstance(env, gym.Env | VectorEnv):
        raise ValueError(
            f"{name} wraps Gymnasium's environments, not a {type(env).__name__}. For SB3's, pass "
            "it to make_vec_env as wrapper_class. In place of PettingZoo's, wrap "
            'gym.make("HypercubeOLO-v0", adversary=PolicyAdversary(function)).'
        )
    if isinstance(referee := referee_of(env), Duel):
        game = referee.game
        if not (gives_any_bits and game.subsets.independent and game.loss_range == (0, 1)):
            raise ValueError(
                f"{name} is for the player's seat. The adversary's needs no wrapper: its actions "
                "are a Box of losses, and its observations sum up the game so far."
            )
