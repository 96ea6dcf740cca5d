"""RL code seeds and draws from the global generators. This gives an agent a private set of them."""

import functools
import random
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from hypercube_env.legacy.pickles import Upgradable

_ONE_AT_A_TIME = threading.RLock()


class PrivateGenerators(Upgradable):
    """Swaps its own states in for the duration of ``active``, and the user's back afterwards."""

    def __init__(self, seed: int) -> None:
        self.seed = seed
        self.states: tuple[Any, ...] = ()

    @contextmanager
    def active(self) -> Iterator[None]:
        with _ONE_AT_A_TIME:
            generators = _global_generators()
            self.states += tuple(each.seeded(self.seed) for each in generators[len(self.states) :])
            outside = _exchange(generators, self.states)
            try:
                yield
            finally:
                self.states = _exchange(generators, outside)


class _Global(NamedTuple):
    get: Callable[[], Any]
    set: Callable[[Any], None]
    seeded: Callable[[int], Any]


def _set_numpy(state: Any) -> None:
    """NumPy reads the key one entry at a time, which is far faster from a list."""
    np.random.set_state((state[0], state[1].tolist(), *state[2:]))  # noqa: NPY002


_ALWAYS = [
    _Global(random.getstate, random.setstate, lambda seed: random.Random(seed).getstate()),
    _Global(np.random.get_state, _set_numpy, lambda seed: np.random.RandomState(seed).get_state()),
]


def _global_generators() -> list[_Global]:
    """This loads neither torch nor CUDA, as code that has not loaded them cannot draw from them."""
    if (torch := sys.modules.get("torch")) is None:
        return _ALWAYS
    on_gpus = torch.cuda.default_generators if torch.cuda.is_initialized() else ()
    return _ALWAYS + [
        _Global(each.get_state, each.set_state, functools.partial(_seeded, torch, each.device))
        for each in (torch.default_generator, *on_gpus)
    ]


def _seeded(torch: Any, device: Any, seed: int) -> Any:
    return torch.Generator(device).manual_seed(seed).get_state()


def _exchange(generators: list[_Global], states: tuple[Any, ...]) -> tuple[Any, ...]:
    old = tuple(each.get() for each in generators)
    for each, state in zip(generators, states, strict=False):
        each.set(state)
    return old
