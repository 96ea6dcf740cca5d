"""Copies of users' policies, which later training cannot change."""

import copy
import io
import pickle
import random
import sys
import types
from contextlib import ExitStack
from typing import Any

import gymnasium as gym
import numpy as np


def snapshot(thing: Any, seed: int | None = None) -> Any:
    """A deep copy that also takes in what a function reads from its closure and its globals.

    Every torch module in it is put in evaluation mode. With a ``seed``, every random generator in
    it is seeded anew, or else each copy would draw the same numbers.
    """
    thing, parts = _copy(thing)
    torch, seeds = sys.modules.get("torch"), np.random.default_rng(seed)
    for part in parts:
        if is_module(part):
            for module in part.modules():
                module.training = False  # an exported module refuses eval()
        elif seed is None:
            continue
        elif isinstance(part, np.random.BitGenerator):
            part.state = type(part)(seeds.integers(2**63)).state
        elif isinstance(part, random.Random | gym.Space):
            part.seed(int(seeds.integers(2**63)))
        elif torch and isinstance(part, torch.Generator):
            part.manual_seed(int(seeds.integers(2**63)))
    return thing


def is_module(thing: Any) -> bool:
    return "torch" in sys.modules and isinstance(thing, sys.modules["torch"].nn.Module)


def _copy(thing: Any) -> tuple[Any, list[Any]]:
    """The copy, and all objects in it.

    ``copy.deepcopy`` shares functions, and fails on a torch module that has kept an output. So this
    goes through a pickle, but for the modules that refuse to be pickled.
    """
    import cloudpickle

    unpickled: list[Any] = []
    copies: dict[int, Any] = {}

    class Writer(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, part: Any) -> int | None:
            if _refuses_pickling(part):
                unpickled.append(copy.deepcopy(part, copies))
            elif isinstance(part, type | types.ModuleType):
                unpickled.append(part)  # cloudpickle would write copied methods into the class
            else:
                return None
            return len(unpickled) - 1

    class Reader(pickle.Unpickler):
        def persistent_load(self, at: int) -> Any:
            return unpickled[at]

    file = io.BytesIO()
    with ExitStack() as stack:
        function = getattr(thing, "func", thing)
        module = isinstance(function, types.FunctionType) and sys.modules.get(function.__module__)
        if module and module.__name__ not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        Writer(file).dump(thing)
    file.seek(0)
    reader: Any = Reader(file)
    return reader.load(), [*reader.memo.copy().values(), *unpickled, *copies.values()]


def _refuses_pickling(part: Any) -> bool:
    if not is_module(part):
        return False
    torch = sys.modules["torch"]
    is_script = isinstance(part, torch.jit.ScriptModule)
    return is_script or torch.nn.utils.parametrize.is_parametrized(part)
