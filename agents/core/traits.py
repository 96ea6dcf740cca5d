"""What an agent can do. No other code looks at an agent's class."""

import inspect
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from hypercube_env.game import OPTIONAL, Game
from hypercube_env.legacy.classes import listed_fields
from hypercube_env.registry import is_ours
from hypercube_env.runs import is_batched


@dataclass(frozen=True)
class Traits:
    """A member is the agent's *own* if it replaces that of the built-in class which it extends.

    Attributes:
        is_built_in: Whether its class is this library's, and so needs no checks while it plays.
        batched: Whether its class says that it plays many runs at once.
        supports: The optional fields of a game that its class lists.
        has_sampler: Whether it draws in another way than from its probabilities alone.
        own_sampler: Whether it has its own ``_decide``.
        own_probabilities: Whether it has its own ``probabilities``.
        own_act: Whether it has its own ``act``, which may change a decision after it is made.
        own_update: Whether it has its own ``update``, which then must see every round.
    """

    is_built_in: bool
    batched: bool
    supports: frozenset[str]
    has_sampler: bool
    own_sampler: bool
    own_probabilities: bool
    own_act: bool
    own_update: bool


class HasTraits(Protocol):
    """An ``Agent``, for the code that it is built on."""

    game: Game
    _run_shape_: tuple[int, ...]
    _traits_: Traits | None


def traits_of(agent: HasTraits) -> Traits:
    """They are worked out when first needed, and last until the agent is reset or unpickled."""
    if agent._traits_ is None:
        agent._traits_ = _work_out(agent)
    return agent._traits_


def _work_out(agent: object) -> Traits:
    kind = type(agent)
    built_in = [each for each in kind.__mro__ if is_ours(each)]

    def is_own(name: str) -> bool:
        replaced = getattr(kind, name, None) is not getattr(built_in[0], name, None)
        return replaced or name in vars(agent)

    return Traits(
        is_built_in=built_in[0] is kind,
        batched=is_batched(agent),
        supports=listed_fields(kind),
        has_sampler=is_own("_decide") or sum("_decide" in vars(each) for each in built_in) > 1,
        own_sampler=is_own("_decide"),
        own_probabilities=is_own("probabilities"),
        own_act=is_own("act"),
        own_update=is_own("update"),
    )


def drop_inherited_support(kind: type) -> None:
    """A subclass may break what its parent could do, so it supports only what its body lists."""
    inherited = None if "supports" in vars(kind) else getattr(kind, "supports", None)
    if isinstance(inherited, tuple) and all(each in OPTIONAL for each in inherited):
        kind.supports = ()  # type: ignore[attr-defined]


def require_property(kind: type, name: str) -> None:
    if inspect.isfunction(getattr(kind, name)):
        raise ValueError(f"Put @property above {kind.__name__}.{name}.")


def options_of(thing: object) -> Iterator[tuple[str, object]]:
    """The parameters of its constructors that an object keeps under their own names."""
    state = getattr(thing, "__dict__", {})
    for kind in type(thing).__mro__[:-1]:
        for name in inspect.signature(vars(kind).get("__init__", lambda: None)).parameters:
            if name in state and name not in ("env", "seed"):
                yield name, state[name]
