"""The decision sets: which subsets a player may pick, and the names of the built-in ones."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from hypercube_env.options import check_call, one_of
from hypercube_env.registry import Registry, is_ours, parse_spec
from hypercube_env.subsets.base import DecisionSet
from hypercube_env.subsets.cube import Cube
from hypercube_env.subsets.k_subsets import KSubsets
from hypercube_env.subsets.oracle import Oracle, set_name
from hypercube_env.subsets.paths import Paths
from hypercube_env.subsets.playable import PlayableSet

__all__ = ["Cube", "DecisionSet", "KSubsets", "Paths", "PlayableSet", "set_name"]

# A name, an instance, a class, or a function from the losses to the bits of a best subset.
SetSpec = str | DecisionSet | Callable[..., object]

DECISION_SETS = Registry(
    "decision set",
    {
        "at-most": f"{__name__}.at_most:AtMost",
        "groups": f"{__name__}.groups:Groups",
        "grid": f"{__name__}.grid:Grid",
        "matchings": f"{__name__}.matchings:Matchings",
    },
)


@functools.lru_cache
def subsets_of(n: int, k: int | None) -> PlayableSet:
    return Cube(n) if k is None else KSubsets(n, k)


def make_set(spec: SetSpec, n: int) -> PlayableSet:
    """From any of the forms that ``decision_set=`` takes. A set with an n of its own keeps that."""
    if is_built_in_name(spec):
        return _built_in(spec, n)
    source, options = DECISION_SETS.resolve(spec)
    name = spec if isinstance(spec, str) else None
    if isinstance(source, type) and issubclass(source, DecisionSet):
        source = _built(name or source.__name__, source, options, n)
    elif options:
        source = functools.partial(source, **options)
    if isinstance(source, PlayableSet) and is_ours(source):
        return source
    if isinstance(source, DecisionSet):
        return Oracle(source, getattr(source, "n", n), name)
    if callable(source) and not isinstance(source, type):
        return Oracle(source, n, name)
    raise ValueError(
        f'{spec!r:.60} is no decision set. Give a name such as "at-most(k=3)", Paths(...), a '
        "DecisionSet, or a function from the losses to the bits of a best subset."
    )


def is_built_in_name(spec: object) -> bool:
    return isinstance(spec, str) and ":" not in spec


@functools.lru_cache(32)
def _built_in(spec: str, n: int) -> PlayableSet:
    name, options = parse_spec(spec)
    kind = DECISION_SETS.load(one_of("decision set", name, DECISION_SETS.names))
    return _built(name, kind, options, n)


def _built(name: str, kind: Any, options: dict[str, Any], n: int) -> Any:
    if kind.__abstractmethods__:
        raise ValueError(f"{name} must define best(losses).")
    options = {"n": n} | options if "n" in inspect.signature(kind).parameters else options
    check_call(name, kind, 0, options)
    return kind(**options)
