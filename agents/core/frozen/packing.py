"""Pickles a policy, for a copy or for another process.

``copy.deepcopy`` shares functions, and fails on a torch module that has kept an output. A plain
pickle separates an array from its views, and some torch modules refuse it.
"""

import copy
import importlib
import io
import pickle
import sys
import types
import warnings
from typing import Any, NamedTuple

from agents.core.frozen import memory


class Packed(NamedTuple):
    """A pickle, and the memory and the live objects that it refers to. Unpack it only once."""

    data: bytes
    memories: list[Any]
    kept: list[Any]


def pack(thing: Any, stays_here: bool) -> Packed:
    """What ``stays_here``, in this process, shares its classes and modules with the original."""
    import cloudpickle

    memories: list[Any] = []
    kept: list[Any] = []
    places: dict[int, int] = {}
    copies: dict[int, Any] = {}

    class Writer(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, part: Any) -> tuple[bool, int] | None:
            if memory.is_memory(part):
                if places.setdefault(id(part), len(memories)) == len(memories):
                    memories.append(part)
                return True, places[id(part)]
            if stays_here and (live := _kept(part, copies)) is not None:
                kept.append(live)
                return False, len(kept) - 1
            return None

        def reducer_override(self, part: Any) -> Any:
            return _reduced(part) or super().reducer_override(part)

    file = io.BytesIO()
    Writer(file).dump(thing)
    return Packed(file.getvalue(), memory.copied(memories), [*kept, *copies.values()])


def unpack(packed: Packed) -> tuple[Any, list[Any]]:
    """The thing, and all objects in it."""
    memories = [memory.opened(each) for each in packed.memories]

    class Reader(pickle.Unpickler):
        def persistent_load(self, place: tuple[bool, int]) -> Any:
            is_memory, at = place
            return (memories if is_memory else packed.kept)[at]

    reader: Any = Reader(io.BytesIO(packed.data))
    return reader.load(), [*reader.memo.copy().values(), *packed.kept]


def _kept(part: Any, copies: dict[int, Any]) -> Any:
    """What stands for a part that does not go through the pickle, or else None."""
    if isinstance(part, type | types.ModuleType):
        return part  # cloudpickle would write copied methods into the class
    torch = sys.modules.get("torch")
    if torch and isinstance(part, (torch.jit.ScriptModule, torch.fx.GraphModule)):
        with warnings.catch_warnings(action="ignore", category=FutureWarning):  # torch's own
            return copy.deepcopy(part, copies)
    return None


def _reduced(part: Any) -> tuple[Any, ...] | None:
    """How to pickle those parts of torch that do it wrongly, or not at all."""
    if (torch := sys.modules.get("torch")) is None:
        return None
    if type(part) is torch.TypedStorage:
        return _typed_storage, (part._untyped_storage, part.dtype)
    if isinstance(part, torch.jit.ScriptModule):
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            torch.jit.save(part, file := io.BytesIO())
        return _script, (file.getvalue(),)
    if isinstance(part, torch.nn.Module) and torch.nn.utils.parametrize.is_parametrized(part):
        state = type(part).__bases__[0].__getstate__(part)  # type: ignore[call-arg]
        return _blank, (type(part),), state
    return None


def _blank(kind: type) -> Any:
    return object.__new__(kind)


def _typed_storage(storage: Any, dtype: Any) -> Any:
    return sys.modules["torch"].TypedStorage(wrap_storage=storage, dtype=dtype, _internal=True)


def _script(data: bytes) -> Any:
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        return importlib.import_module("torch").jit.load(io.BytesIO(data))
