"""The one hook through which an older pickle is brought up to date."""

import functools
import importlib
from collections import defaultdict
from collections.abc import Callable
from typing import Any

State = dict[str, Any]
# Changes a state in place, and leaves today's states as they are, since copies pass through it too.
# In a cycle, another object that the state holds may still be empty. A Game never is.
Upgrade = Callable[[State], None]

_UPGRADES: dict[str, list[Upgrade]] = defaultdict(list)
# The file that has the upgrades for each package. The first match counts.
_FILES = {"hypercube_env.": "games", "agents.benchmark.": "results", "agents.": "agents"}


class Upgradable:
    """Once it is unpickled, its state has had the upgrades of its classes, the most basic first."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if (restore := cls.__setstate__) is not Upgradable.__setstate__:

            def restore_and_upgrade(self: Upgradable, state: Any) -> None:
                restore(self, state)  # a user's own method, which need not call ours
                _upgrade(self)

            cls.__setstate__ = restore_and_upgrade  # type: ignore[method-assign]

    def __setstate__(self, state: Any) -> None:
        attributes, slots = state if isinstance(state, tuple) else (state, {})
        vars(self).update(attributes or {})
        for name, value in slots.items():
            setattr(self, name, value)
        _upgrade(self)


def upgrades(kind: str) -> Callable[[Upgrade], Upgrade]:
    """A decorator for an upgrade of the class of ours that has this name."""

    def register(upgrade: Upgrade) -> Upgrade:
        _UPGRADES[kind].append(upgrade)
        return upgrade

    return register


def added(kind: str, **defaults: object) -> None:
    """Older pickles of the class lack these attributes."""
    upgrades(kind)(lambda state: state.update(defaults | state))


def renamed(kind: str, **old_names: str) -> None:
    """Each attribute had that other name, which stays, as a subclass may be using it."""

    @upgrades(kind)
    def upgrade(state: State) -> None:
        for new, old in old_names.items():
            if old in state:
                state.setdefault(new, state[old])


def packed_parts(state: tuple[Any, ...] | bytes) -> tuple[Any, ...]:
    """The state of a frozen function. Up to 0.3 it was a plain pickle."""
    return (state, [], []) if isinstance(state, bytes) else state


def _upgrade(thing: Upgradable) -> None:
    kind: type = type(thing)
    for upgrade in _upgrades_of(kind):
        upgrade(vars(thing))


@functools.lru_cache(256)
def _upgrades_of(kind: type) -> list[Upgrade]:
    found = []
    for base in reversed(kind.__mro__):
        if file := next((_FILES[p] for p in _FILES if base.__module__.startswith(p)), None):
            importlib.import_module(f"{__package__}.{file}")
            found += _UPGRADES[base.__name__]
    return found
