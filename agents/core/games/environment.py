"""What an agent needs to know of an environment: its wrappers, its spaces and how it resets."""

import re
from typing import Any

import gymnasium as gym
from gymnasium.vector import AutoresetMode, VectorWrapper

from hypercube_env.game import Game
from hypercube_env.legacy.pickles import Upgradable
from hypercube_env.referee import plays_an_objective
from hypercube_env.rules import is_observation_space

# These change nothing that a player sees or does. By name, as some are Stable-Baselines3's.
_BOOKKEEPING = frozenset({
    "Autoreset", "DictInfoToList", "HumanRendering", "Monitor", "OrderEnforcing",
    "PassiveEnvChecker", "RecordEpisodeStatistics", "RecordVideo", "RenderCollection", "TimeLimit",
    "VecCheckNan", "VecMonitor", "VecVideoRecorder",
})  # fmt: skip


class EnvInfo(Upgradable):
    """The environment that an agent was built on. A copy or a pickle leaves ``env`` itself out."""

    def __init__(self, env: Any, game: Game) -> None:
        self.env = env
        self.wrappers = wrapper_names(env)
        self.own_spaces = isinstance(env, Game) or has_own_spaces(env, game)
        self.is_live, self.is_linear = isinstance(env, Game), not plays_an_objective(env)
        self.reset_takes_a_step = autoreset_mode(env) is AutoresetMode.NEXT_STEP

    def with_wrappers(self, env: Any) -> Any:
        """``env``, inside any wrappers that the agent was built behind."""
        return self.env if getattr(self.env, "unwrapped", None) is env else env

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"env": None}


def autoreset_mode(env: Any) -> AutoresetMode | None:
    mode = getattr(env, "metadata", {}).get("autoreset_mode")
    return None if mode is None else AutoresetMode(mode)


def spaces_of(env: Any) -> tuple[Any, Any]:
    """The observation and action spaces of one run, also in a vector environment."""
    if callable(env.observation_space):  # PettingZoo's, in which an agent is the player
        return env.observation_space("player"), env.action_space("player")
    seen = getattr(env, "single_observation_space", env.observation_space)
    return seen, getattr(env, "single_action_space", env.action_space)


def has_own_spaces(env: Any, game: Game) -> bool:
    seen, played = spaces_of(env)
    bits = played.shape == (game.n,) and not isinstance(played, gym.spaces.Box)
    return bits and is_observation_space(game, seen)


def require_own_spaces(agent: Any, env: Any) -> None:
    if not has_own_spaces(env, agent.game):
        raise ValueError(
            f"{type(agent).__name__} plays on the game's own observations and actions. "
            "Remove wrappers that change them, such as History and DiscreteActions."
        )


def wrapper_names(env: Any) -> list[str]:
    """The wrappers that may change the game, also inside Gymnasium's vector environments."""
    names = [type(wrapper).__name__ for wrapper in layers_of(env)]
    core = getattr(env, "unwrapped", None)
    if isinstance(core, gym.vector.SyncVectorEnv):
        names += [name for row in core.envs for name in wrapper_names(row)]
    elif isinstance(core, gym.vector.AsyncVectorEnv):
        # A row prints as <Outer<Inner<Env<id>>>>. Its spec may hold a lambda, which no pipe takes.
        for text in core.call("__str__"):
            names += reversed(re.findall(r"<(\w+)(?=<\w+[< ])", text))
    return [name for name in dict.fromkeys(names) if name not in _BOOKKEEPING]


def wrappers_of(env: Any) -> list[Any]:
    """The wrappers that change the game for a model, innermost first."""
    return [wrapper for wrapper in layers_of(env) if not is_bookkeeping(wrapper)]


def is_bookkeeping(wrapper: Any) -> bool:
    return type(wrapper).__name__ in _BOOKKEEPING


def layers_of(env: Any) -> list[Any]:
    return [*layers_of(env.env), env] if isinstance(env, gym.Wrapper | VectorWrapper) else []
