"""Checks that the play of an agent or an adversary depends on its seed alone."""

import pickle
import random
import sys
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from hypercube_env.arrays import Array

T = TypeVar("T")

CHECKED_ROUNDS = 1000


def audit(who: str, build: Callable[[], T], episode: Callable[[T, int], Array]) -> None:
    """Check that what ``episode(player, seed)`` returns depends on the seed alone."""
    before = _global_states()
    player = build()
    first = episode(player, 0)
    after = _global_states()
    for generator, state in before.items():
        if state != after[generator]:
            raise ValueError(
                f"{who} uses the global random generator of {generator}, which no seed of ours "
                "controls. Draw from its own rng instead."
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


def _global_states() -> dict[str, object]:
    states: dict[str, object] = {
        "numpy.random": pickle.dumps(np.random.get_state()),  # noqa: NPY002
        "the random module": random.getstate(),
    }
    if torch := sys.modules.get("torch"):
        states["torch"] = torch.get_rng_state().numpy().tobytes()
    return states
