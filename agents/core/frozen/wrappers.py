"""How a frozen policy takes the wrappers of its training along to another environment."""

import copy
from collections.abc import Callable, Iterable
from typing import Any

import gymnasium as gym

from agents.core.environment import has_own_spaces, layers_of, wrappers_of
from hypercube_env.game import game_of


def detached_wrappers(env: Any) -> list[Any]:
    """Frozen copies of the wrappers that change the game, each with no environment inside."""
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


def rewrap(env: Any, wrappers: list[Any]) -> Any:
    """``env`` with the running statistics of ``wrappers``, and with those of them that it lacks.

    An environment whose wrappers have changed its spaces is taken to have all that it needs.
    """
    if not isinstance(env, gym.Env):
        raise ValueError("A policy that needs wrappers plays a single environment at a time.")
    if any(map(_keeps_statistics, layers := layers_of(env))):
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


def _keeps_statistics(wrapper: Any) -> bool:
    return hasattr(type(wrapper), "update_running_mean")


def _frozen(wrapper: Any, env: Any) -> Any:
    """A copy of one wrapper, around another environment."""
    clone = copy.deepcopy(wrapper, {id(wrapper.env): None} if wrapper.env is not None else None)
    clone.env = env
    if _keeps_statistics(clone):
        clone.update_running_mean = False
    return clone
