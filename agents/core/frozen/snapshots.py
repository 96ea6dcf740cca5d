"""Copies of users' policies, which later training cannot change."""

import random
import sys
import types
from contextlib import ExitStack
from typing import Any

import gymnasium as gym
import numpy as np

from agents.core.frozen.global_generators import PrivateGenerators
from agents.core.frozen.modules import freeze_modules, is_module
from agents.core.frozen.packing import pack, unpack
from agents.core.frozen.seed_blocks import BLOCK


def snapshot(thing: Any, seed: int | None = None) -> tuple[Any, list[Any]]:
    """A deep copy that also takes in a function's closure and globals, and all objects in it.

    Every torch module in it is put in evaluation mode. With a ``seed``, every random generator in
    it is seeded anew, or else each copy would draw the same numbers.
    """
    import cloudpickle

    with ExitStack() as stack:
        function = getattr(thing, "func", thing)
        module = isinstance(function, types.FunctionType) and sys.modules.get(function.__module__)
        if module and module.__name__ not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        thing, parts = unpack(pack(thing, stays_here=True))
    freeze_modules(parts)
    if seed is not None:
        _seed(parts, np.random.default_rng(seed))
    return thing, parts


def _seed(parts: list[Any], seeds: np.random.Generator) -> None:
    torch = sys.modules.get("torch")
    for part in parts:
        if isinstance(part, np.random.BitGenerator):
            # Unlike part.state, this has the seed sequence too, from which spawn makes children.
            fresh = type(part)(seeds.integers(2**63))
            part.__setstate__(fresh.__getstate__())  # type: ignore[attr-defined]
        elif isinstance(part, random.Random | gym.Space):
            part.seed(int(seeds.integers(2**63)))
        elif torch and isinstance(part, torch.Generator):
            part.manual_seed(int(seeds.integers(2**63)))
    for part in filter(is_module, parts):
        # With gSDE, SB3 keeps its noise in the policy, and only its training loop draws it anew.
        if getattr(part, "use_sde", False) and hasattr(part, "reset_noise"):
            with PrivateGenerators(int(seeds.integers(2**32))).active():
                part.reset_noise(BLOCK)
