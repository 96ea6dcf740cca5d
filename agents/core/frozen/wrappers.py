"""How a frozen policy takes the wrappers of its training along to another environment."""

import copy
from collections.abc import Callable, Iterable
from typing import Any

import gymnasium as gym

from agents.core.environment import has_own_spaces, layers_of, wrapper_names, wrappers_of
from hypercube_env.env import env_for
from hypercube_env.game import game_of
from hypercube_env.referee import referee_of
from hypercube_env.wrappers.vector import COUNTERPARTS


def detached_wrappers(env: Any) -> list[Any]:
    """Frozen copies of the wrappers that change the game, with no game inside."""
    for wrapper in wrappers_of(env):
        if _keeps_statistics(wrapper) and hasattr(wrapper, "obs_rms") and wrapper.obs_rms.count < 1:
            raise ValueError(
                f"A new {type(wrapper).__name__} lacks the statistics of training. Pass the "
                "wrapped environment that the policy was trained on as env."
            )
    return [_frozen(wrapper, _NoGame()) for wrapper in wrappers_of(env)]


def wrapped_in(env: Any, wrappers: Iterable[Callable[[Any], Any]]) -> Any:
    if callable(wrappers):
        raise ValueError("wrappers is a list, such as [History].")
    for wrap in wrappers:
        if not callable(wrap):
            raise ValueError(f"A wrapper is a class or a function of an env, not {wrap!r:.60}.")
        env = wrap(env)
    return env


def rewrap(env: Any, wrappers: list[Any], batched: bool = False) -> Any:
    """``env`` with the running statistics of ``wrappers``, and with those of them that it lacks.

    An environment whose wrappers have changed its spaces is taken to have all that it needs.
    """
    if not isinstance(env, gym.Env):
        if batched:
            return _rewrap_batch(env, wrappers)
        raise ValueError(
            "A policy that needs wrappers plays a single environment at a time, unless it is built "
            "with batched=True."
        )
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


def _rewrap_batch(envs: Any, wrappers: list[Any]) -> Any:
    """Our wrappers have vector counterparts. Any other needs an environment for each run."""
    all_ours = all(type(each) in COUNTERPARTS for each in wrappers)
    if all_ours and wrapper_names(envs) == [type(each).__name__ for each in wrappers]:
        return envs
    if wrapper_names(envs) or (referee := referee_of(envs)) is None:
        raise ValueError(
            'Give this policy the plain gym.make_vec("HypercubeOLO-v0"). It adds its own wrappers.'
        )
    if all_ours:
        return wrapped_in(envs, [COUNTERPARTS[type(each)] for each in wrappers])
    game, adversary = referee.game, referee.adversary()
    makers = [lambda: rewrap(env_for(game, adversary), wrappers)] * envs.num_envs
    return gym.vector.SyncVectorEnv(makers)


class _NoGame:
    """Stands inside a detached wrapper, so that its references to the inside can be redirected."""

    def __init__(self, wrapped: bool = True) -> None:
        self.unwrapped: Any = _NoGame(wrapped=False) if wrapped else self


def _keeps_statistics(wrapper: Any) -> bool:
    return hasattr(type(wrapper), "update_running_mean")


def _frozen(wrapper: Any, env: Any) -> Any:
    """A copy of one wrapper, around another environment."""
    inside = wrapper.env  # None in a pickle of release 0.1 or 0.2
    memo = {} if inside is None else {id(inside): env, id(inside.unwrapped): env.unwrapped}
    new = copy.deepcopy(wrapper, memo)
    new.env = env
    if _keeps_statistics(new):
        new.update_running_mean = False
    return new
