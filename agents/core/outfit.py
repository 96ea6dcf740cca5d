"""The wrappers around an environment: what they are, and how a frozen policy takes them along."""

import copy
from collections.abc import Callable, Iterable
from typing import Any

import gymnasium as gym
from gymnasium.vector import AutoresetMode, VectorWrapper

from hypercube_env.game import Game, game_of, is_observation_space

# These change nothing that a player sees or does. By name, as Monitor is Stable-Baselines3's.
_BOOKKEEPING = frozenset({
    "Autoreset", "DictInfoToList", "HumanRendering", "Monitor", "OrderEnforcing",
    "PassiveEnvChecker", "RecordEpisodeStatistics", "RecordVideo", "RenderCollection", "TimeLimit",
})  # fmt: skip


class Home:
    """The environment that an agent was built on. A copy or a pickle keeps only the facts."""

    def __init__(self, env: Any, game: Game) -> None:
        self.env = env
        self.wrappers = wrapper_names(env)
        self.own_spaces = isinstance(env, Game) or has_own_spaces(env, game)
        self.reset_takes_a_step = autoreset_mode(env) is AutoresetMode.NEXT_STEP

    def around(self, env: Any) -> Any:
        """``env``, with any wrappers that the agent's maker put around it."""
        return self.env if getattr(self.env, "unwrapped", None) is env else env

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"env": None}


def autoreset_mode(env: Any) -> AutoresetMode | None:
    mode = getattr(env, "metadata", {}).get("autoreset_mode")
    return None if mode is None else AutoresetMode(mode)


def spaces_of(env: Any) -> tuple[Any, Any]:
    """What one run sees and plays, also in a vector environment."""
    seen = getattr(env, "single_observation_space", env.observation_space)
    return seen, getattr(env, "single_action_space", env.action_space)


def has_own_spaces(env: Any, game: Game) -> bool:
    seen, played = spaces_of(env)
    bits = played.shape == (game.n,) and not isinstance(played, gym.spaces.Box)
    return bits and is_observation_space(game, seen)


def wrapper_names(env: Any) -> list[str]:
    """Those that may change the game, also within the rows of Gymnasium's vector environments."""
    names = [type(wrapper).__name__ for wrapper in _layers(env)]
    core = getattr(env, "unwrapped", None)
    if isinstance(core, gym.vector.SyncVectorEnv):
        names += [name for row in core.envs for name in wrapper_names(row)]
    elif isinstance(core, gym.vector.AsyncVectorEnv):
        specs = filter(None, core.get_attr("spec"))
        names += [wrapper.name for spec in specs for wrapper in spec.additional_wrappers]
    return [name for name in dict.fromkeys(names) if name not in _BOOKKEEPING]


def wrappers_of(env: Any) -> list[Any]:
    """The wrappers that change the game for a model, innermost first."""
    return [wrapper for wrapper in _layers(env) if type(wrapper).__name__ not in _BOOKKEEPING]


def take_off(env: Any) -> list[Any]:
    """Frozen copies of those wrappers, around nothing."""
    return [_frozen(wrapper, None) for wrapper in wrappers_of(env)]


def wrapped_in(env: Any, wrappers: Iterable[Callable[[Any], Any]]) -> Any:
    if callable(wrappers):
        raise ValueError("wrappers is a list, such as [History].")
    for wrap in wrappers:
        if not callable(wrap):
            raise ValueError(f"A wrapper is a class or a function of an env, not {wrap!r:.60}.")
        env = wrap(env)
        if _keeps_statistics(env) and hasattr(env, "obs_rms") and env.obs_rms.count < 1:
            raise ValueError(
                f"A new {type(env).__name__} lacks the statistics of training. Pass the wrapped "
                "environment that the policy was trained on as env."
            )
    return env


def put_on(env: Any, wrappers: list[Any]) -> Any:
    """``env`` with the running statistics of ``wrappers``, and with those of them that it lacks.

    One that is wrapped into other spaces is taken to have all that it needs.
    """
    if not isinstance(env, gym.Env):
        raise ValueError("A policy that needs wrappers plays a single environment at a time.")
    if any(map(_keeps_statistics, layers := _layers(env))):
        saved, env = filter(_keeps_statistics, wrappers), env.unwrapped
        for layer in layers:
            if _keeps_statistics(layer):
                ours = next(saved, layer)
                env = _frozen(ours if type(ours) is type(layer) else layer, env)
            else:
                layer = copy.copy(layer)
                layer.env, env = env, layer
    present, wanted = ([type(each) for each in some] for some in (wrappers_of(env), wrappers))
    if present == wanted[: len(present)]:
        missing = wrappers[len(present) :]
    else:
        own = has_own_spaces(env, game_of(env))
        missing = [each for each in wrappers if own and type(each) not in present]
    for wrapper in missing:
        env = _frozen(wrapper, env)
    return env


def _layers(env: Any) -> list[Any]:
    return [*_layers(env.env), env] if isinstance(env, gym.Wrapper | VectorWrapper) else []


def _keeps_statistics(wrapper: Any) -> bool:
    return hasattr(type(wrapper), "update_running_mean")


def _frozen(wrapper: Any, env: Any) -> Any:
    """A copy of one wrapper, around another environment."""
    clone = copy.deepcopy(wrapper, {id(wrapper.env): None} if wrapper.env is not None else None)
    clone.env = env
    if _keeps_statistics(clone):
        clone.update_running_mean = False
    return clone
