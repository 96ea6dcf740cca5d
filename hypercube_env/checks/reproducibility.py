"""Checks that the play of an agent or an adversary depends on its seed alone."""

import pickle
import random
import sys
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from hypercube_env.arrays import Array

T = TypeVar("T")

CHECKED_ROUNDS = 1000


def audit(who: str, build: Callable[[], T], episode: Callable[[T, int], Array]) -> None:
    """Check that what ``episode(player, seed)`` returns depends on the seed alone."""
    modules = len(sys.modules)
    player, first, used = _watched(build, episode)
    if used and len(sys.modules) > modules:  # a library may draw once, when it is first imported
        _move_on(used)
        player, first, used = _watched(build, episode)
    if used:
        raise ValueError(
            f"{who} uses the global random generator of {used[0]}, which no seed of ours controls. "
            "Draw from its own rng instead."
        )
    if not np.array_equal(first, episode(build(), 0)):
        raise ValueError(
            f"{who} played differently twice with one seed. Either it makes an unseeded random "
            "generator (draw from its own rng instead), or state in a global, a class attribute "
            "or a closure survives a reset (keep it on self, and set it in reset)."
        )
    episode(player, 1)
    if not np.array_equal(first, episode(player, 0)):
        raise ValueError(
            f"{who} has state that survives a reset: with one seed, a used copy plays unlike a "
            "new one. Set up all state in reset, not in __init__."
        )


def _watched(
    build: Callable[[], T], episode: Callable[[T, int], Array]
) -> tuple[T, Array, list[str]]:
    """A new player, its first episode, and the global generators that those two used."""
    before = _global_states()
    player = build()
    first, after = episode(player, 0), _global_states()
    return player, first, [name for name in before if before[name] != after[name]]


def _move_on(generators: list[str]) -> None:
    """Code that seeds a generator alike in each episode would else leave it as it found it."""
    for name in generators:
        module: Any = {"numpy.random": np.random, "the random module": random}.get(name)
        if module:
            module.random()
        else:
            sys.modules["torch"].rand(1)


def _global_states() -> dict[str, object]:
    states: dict[str, object] = {
        "numpy.random": pickle.dumps(np.random.get_state()),  # noqa: NPY002
        "the random module": random.getstate(),
    }
    if torch := sys.modules.get("torch"):
        states["torch"] = torch.get_rng_state().numpy().tobytes()
    return states
