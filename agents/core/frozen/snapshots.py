"""Copies of users' policies, which later training cannot change."""

import io
import pickle
import sys
import types
from contextlib import ExitStack
from typing import Any


def snapshot(thing: Any) -> Any:
    """A deep copy that also takes in what a function reads from its closure and its globals.

    ``copy.deepcopy`` shares functions, and fails on a torch module that has kept an output.
    """
    import cloudpickle

    shared: list[Any] = []

    class Writer(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, part: Any) -> int | None:
            # cloudpickle would write copies of a class's methods back into the user's class.
            if not isinstance(part, type | types.ModuleType):
                return None
            shared.append(part)
            return len(shared) - 1

    class Reader(pickle.Unpickler):
        def persistent_load(self, at: int) -> Any:
            return shared[at]

    file = io.BytesIO()
    with ExitStack() as stack:
        function = getattr(thing, "func", thing)
        module = isinstance(function, types.FunctionType) and sys.modules.get(function.__module__)
        if module and module.__name__ not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        Writer(file).dump(thing)
    file.seek(0)
    return Reader(file).load()
