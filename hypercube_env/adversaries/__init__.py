"""Who chooses the losses: the interface, the built-in families, and their names."""

import copy
import functools
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from hypercube_env.adversaries.base import (
    Adversary,
    FunctionAdversary,
    ObliviousAdversary,
    adversary_name,
    named,
)
from hypercube_env.legacy.classes import LATER_ADVERSARIES
from hypercube_env.options import check_call
from hypercube_env.registry import Registry, name_of

__all__ = ["Adversary", "ObliviousAdversary", "register_adversary"]

T = TypeVar("T")
# A name, an instance, a class, or a function of (game, t, last_action, rng).
AdversarySpec = str | Adversary | Callable[..., object]
Options = Mapping[str, Any]

_TABLE = re.compile(r"(?i).*\.(csv|tsv|txt|xlsx?|ods|npy|mat|parquet|gz|bz2|xz|zip)")

ADVERSARIES = Registry(
    "adversary",
    {
        "rademacher": f"{__name__}.coins:Rademacher",
        "stochastic": f"{__name__}.coins:Stochastic",
        "switching": f"{__name__}.coins:Switching",
        "drifting": f"{__name__}.coins:Drifting",
        "anti-leader": f"{__name__}.deterministic:AntiLeader",
        "reactive": f"{__name__}.deterministic:Reactive",
        "multi-task": f"{__name__}.multi_task:MultiTask",
        "replay": f"{__name__}.replay:Replay",
        "steady": f"{__name__}.steady:Steady",
        "corrupted": f"{__name__}.coins:Corrupted",
        "phased": f"{__name__}.coins:Phased",
        "piecewise": f"{__name__}.piecewise:Piecewise",
        "mix": f"{__name__}.mix:Mix",
        "generated": f"{__name__}.generated:Generated",
        "measured": f"{__name__}.measured:Measured",
        "landscape": f"{__name__}.landscape:Landscape",
        "two-armed": f"{__name__}.two_armed:TwoArmed",
    },
    replaceable=LATER_ADVERSARIES,
)


def register_adversary(name: str) -> Callable[[T], T]:
    """Give an adversary a name, by which ``gym.make`` and the benchmarks then know it.

    The workers of ``SubprocVecEnv`` and of async vector environments do not know the name. Pass
    them the object, or ``"module:attr"``. Benchmarks send the names to their workers by themselves.

    Args:
        name: Letters, digits, ``-``, ``_`` and ``.``. Choose one that is not built in.

    Returns:
        A decorator for a subclass of ``Adversary``, or for a function of
        ``(game, t, last_action, rng)`` that returns a round's losses. Further parameters are the
        adversary's options. The decorator returns the class or the function unchanged.

    >>> import gymnasium as gym
    >>> @register_adversary("flat")
    ... def flat(game, t, last_action, rng, level=0.5):
    ...     return [level] * game.n
    >>> env = gym.make("HypercubeOLO-v0", n=2, adversary="flat(level=0.25)")
    >>> _ = env.reset(seed=0)
    >>> env.step([1, 1])[1]
    -0.5
    """
    return ADVERSARIES.register(name)


def make_adversary(spec: AdversarySpec, kwargs: Options | None = None) -> Adversary:
    """An adversary that nobody else holds, from any of the forms that ``adversary=`` takes."""
    if not isinstance(kwargs, Mapping | None):
        raise ValueError(f"adversary_kwargs must be a dict of options, not {kwargs!r}.")
    if isinstance(spec, str) and spec not in ADVERSARIES.names and _TABLE.fullmatch(spec):
        raise ValueError(f'To play {spec!r}, use the adversary "replay" with source=, or --table.')
    source, options = ADVERSARIES.resolve(spec)
    options.update(kwargs or {})
    name = spec if isinstance(spec, str) else name_of(_innermost(source))
    if isinstance(source, Adversary):
        if options:
            raise ValueError(f"{name} is already built: pass the options to its constructor.")
        adversary = copy.deepcopy(source)
        name = spec if isinstance(spec, str) else adversary_name(source) or name
    elif isinstance(kind := _innermost(source), type) and issubclass(kind, Adversary):
        if kind.__abstractmethods__:
            raise ValueError(f"{name} must define {', '.join(kind.__abstractmethods__)}().")
        check_call(name, source, 0, options)
        adversary = source(**options)
    elif callable(source) and not isinstance(source, type):
        check_call(name, source, 4, options, "It is called as f(game, t, last_action, rng).")
        adversary = FunctionAdversary(copy.deepcopy(source), options)
    else:
        raise ValueError(
            f"A {type(source).__name__} is no adversary. Give a name, a subclass or instance of "
            'Adversary, or a function. For a table, use "replay" with the option source=.'
        )
    return named(adversary, name)


def is_pair(spec: Any) -> bool:
    """Whether it is an adversary together with a dict of its options."""
    return isinstance(spec, tuple) and len(spec) == 2 and isinstance(spec[1], Mapping)


def _innermost(source: Any) -> Any:
    return source.func if isinstance(source, functools.partial) else source
