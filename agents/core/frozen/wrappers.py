"""How a frozen policy takes the wrappers of its training along to another environment."""

import copy
from collections.abc import Callable, Iterable
from typing import Any

import gymnasium as gym

from agents.core.frozen.references import (
    MissingLayer,
    Places,
    Swaps,
    places_in,
    redirect,
    swaps_between,
)
from agents.core.games.environment import (
    has_own_spaces,
    is_bookkeeping,
    layers_of,
    wrapper_names,
    wrappers_of,
)
from hypercube_env.env import env_for
from hypercube_env.game import Game, game_of
from hypercube_env.messages import counted, notify
from hypercube_env.referee import referee_of
from hypercube_env.wrappers.vector import COUNTERPARTS

# A reset or two give a new wrapper fewer than this.
FEW_OBSERVATIONS = 3
_USE_TRAINED = (
    "Pass the wrapped environment that the policy was trained on as env, or copy its obs_rms into "
    "the new wrapper."
)
_SINGLE = {batched: single for single, batched in COUNTERPARTS.items()}


def one_game_of(env: Any) -> Any:
    """A single environment with the wrappers of ``env``, which may be a vector one or SB3's."""
    if isinstance(env, gym.Env):
        return env
    name, parts = type(env).__name__, vars(env)
    if (inside := parts.get("env", parts.get("venv"))) is not None:
        if type(env) in _SINGLE:
            return _SINGLE[type(env)](one_game_of(inside))
        if is_bookkeeping(env) or "Reward" in name:  # a frozen policy ignores rewards
            return one_game_of(inside)
    elif rows := parts.get("envs"):
        return one_game_of(rows[0] if isinstance(rows, list) else rows)
    elif isinstance(env, Game) or (has_own_spaces(env, game_of(env)) and not wrapper_names(env)):
        return env_for(game_of(env))
    raise ValueError(
        f"{name} cannot be taken along to other games. Pass one environment from gym.make, inside "
        "Gymnasium's wrappers that do what those of the training did."
    )


def detached_wrappers(env: Any) -> list[Any]:
    """Frozen copies of the wrappers that change the game, with missing layers as their ``env``."""
    places = places_in(env)
    missing = {place: MissingLayer() for place in places}
    swaps, detached = swaps_between(places, missing), []
    for wrapper in wrappers_of(env):
        _check_statistics(wrapper)
        detached.append(_frozen(wrapper, missing, swaps))
        redirect(detached[-1], swaps)
    return detached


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
    earlier = [*map(_places_around, wrappers[:1])]
    if any(map(_keeps_statistics, layers := layers_of(env))):
        earlier.append(places_in(env))
        saved, env = filter(_keeps_statistics, wrappers), env.unwrapped
        for layer in layers:
            if _keeps_statistics(layer):
                ours = next(saved, layer)
                env = _attached(ours if type(ours) is type(layer) else layer, env)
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
        env = _attached(wrapper, env)
    for places in earlier:
        swaps = swaps_between(places, places_in(env))
        for layer in layers_of(env):
            redirect(layer, swaps)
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


def _keeps_statistics(wrapper: Any) -> bool:
    return hasattr(type(wrapper), "update_running_mean")


def _check_statistics(wrapper: Any) -> None:
    if _keeps_statistics(wrapper) and hasattr(wrapper, "obs_rms"):
        name, count = type(wrapper).__name__, int(wrapper.obs_rms.count)
        if not count:
            raise ValueError(f"A new {name} lacks the statistics of training. {_USE_TRAINED}")
        if count < FEW_OBSERVATIONS:
            seen = counted(count, "observation")
            notify(f"{name} has seen only {seen}, so it seems to be new. {_USE_TRAINED}")


def _attached(wrapper: Any, env: Any) -> Any:
    """A copy of a wrapper, detached or not, around another environment."""
    return _frozen(wrapper, env, swaps_between(_places_around(wrapper), places_in(env)))


def _places_around(wrapper: Any) -> Places:
    return wrapper.env if isinstance(wrapper.env, dict) else places_in(wrapper.env)


def _frozen(wrapper: Any, inside: Any, swaps: Swaps) -> Any:
    others = {old: new for old, new in swaps.items() if old != id(wrapper)}
    new = copy.deepcopy(wrapper, others)
    new.env = inside
    if _keeps_statistics(new):
        new.update_running_mean = False
    return new
