"""A checksum of live objects that is the same in a new process, as a pickle's is not.

It covers values, and the code that is not installed. It may differ for two objects that play
alike, so a difference calls for a closer check.
"""

import contextlib
import dis
import functools
import hashlib
import importlib.metadata
import importlib.util
import io
import pickle
import random
import site
import sys
import sysconfig
import threading
import types
import uuid
import weakref
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from agents.core.games.environment import EnvInfo
from agents.core.traits import Traits
from hypercube_env.game import Game
from hypercube_env.registry import is_ours
from hypercube_env.seeding import is_agent_rng
from hypercube_env.subsets import PlayableSet

MOST_PARTS = 200_000
_BESIDES_ITEMS = ("__dict__", "default_factory", "maxlen")
_INSTALLED = (sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages())
_NO_VALUES = (io.IOBase, weakref.ref, type(threading.Lock()), type(threading.RLock()))
_SCALARS = str | bytes | int | float | complex | None
# Whether two equal ones are one object is up to the interpreter, and a pickle does not keep it.
_IMMUTABLE = (tuple, frozenset, types.CodeType)


def is_local(name: str) -> bool:
    """Whether a module is the user's own work in progress, and no installed library."""
    file = getattr(sys.modules.get(name), "__dict__", {}).get("__file__")
    return _is_local_file(file or "") or name == "__main__"


@functools.cache
def _is_local_file(file: str) -> bool:
    installed = file.startswith(_INSTALLED) or "-packages" in file
    if not file.endswith(".py") or installed or is_ours(file):
        return False
    return not any(file in _files_installed_in(folder) for folder in Path(file).parents)


@functools.cache
def _files_installed_in(folder: Path) -> frozenset[str]:
    """By ``pip install --target``, for example. An editable install records no source file."""
    found = importlib.metadata.distributions(path=[str(folder)])
    recorded = (each for each in found if each.read_text("RECORD"))
    return frozenset(str(folder / file) for each in recorded for file in each.files or ())


def digest(*things: Any) -> str:
    """An object that is too large to read, or is in a cycle through a set, gets a random digest."""
    try:
        return _digest(things, iter(range(MOST_PARTS)))
    except RecursionError:
        return uuid.uuid4().hex[:16]


def _digest(things: Iterable[Any], budget: Iterator[int]) -> str:
    """The members of sets share the ``budget``, as each may lead to the same large object."""
    checksum, waiting = hashlib.sha256(), deque(things)
    met: dict[int, tuple[int, Any]] = {}
    for _ in budget:
        if not waiting:
            return checksum.hexdigest()[:16]
        thing = waiting.popleft()
        if isinstance(thing, _SCALARS):
            checksum.update(repr(thing).encode(errors="replace") + b",")
        elif isinstance(thing, np.ndarray | np.generic) and not thing.dtype.hasobject:
            checksum.update(f"{thing.dtype}{thing.shape}".encode() + thing.tobytes())
        elif id(thing) in met:
            checksum.update(f"@{met[id(thing)][0]}".encode())
        else:
            if not isinstance(thing, _IMMUTABLE):
                met[id(thing)] = len(met), thing  # kept alive, so that no other object gets its id
            parts = list(_parts(thing, budget))
            checksum.update(f"{len(parts)}:".encode())
            waiting += parts
    return uuid.uuid4().hex[:16]


def code_digests(*things: Any) -> dict[str, str]:
    """Of the user's bytecode in classes, functions and other things' classes, by its module."""
    sources = [getattr(thing, "func", thing) for thing in things]
    kinds = [
        each if isinstance(each, type | types.FunctionType) else type(each) for each in sources
    ]
    code = defaultdict(list)
    for member in (each for kind in kinds for each in _own_members(kind)):
        if isinstance(function := getattr(member, "fget", member), types.FunctionType):
            code[function.__module__].append(function.__code__)
    return {module: digest(*each) for module, each in code.items()}


def _own_members(kind: Any) -> list[Any]:
    if isinstance(kind, types.FunctionType):
        return [kind] if is_local(kind.__module__ or "") else []
    return [
        member
        for base in kind.__mro__
        if is_local(base.__module__)
        for name, member in sorted(vars(base).items())
        if callable(member) or not name.startswith(("__", "_abc_"))
    ]


def _parts(thing: Any, budget: Iterator[int]) -> Iterator[Any]:
    if isinstance(thing, type):
        yield from (thing.__qualname__, *_own_members(thing))
    elif isinstance(thing, types.FunctionType):
        yield from _function_parts(thing)
    elif isinstance(thing, types.CodeType):
        yield from (thing.co_code, thing.co_names, thing.co_consts)
    elif isinstance(thing, types.MethodType):
        yield from (thing.__self__, thing.__func__)
    elif isinstance(thing, property):
        yield thing.fget
    elif isinstance(thing, staticmethod | classmethod):
        yield thing.__func__
    elif isinstance(thing, functools.partial):
        yield from (thing.func, thing.args, thing.keywords)
    elif isinstance(thing, types.ModuleType):
        yield thing.__name__
    elif isinstance(thing, Mapping):
        yield from (part for pair in list(thing.items()) for part in pair)
        yield from _besides_items(thing)
    elif isinstance(thing, set | frozenset):
        yield from sorted(_digest([each], budget) for each in thing)
    elif isinstance(thing, list | tuple | deque):
        yield from (*thing, *_besides_items(thing))
    elif isinstance(thing, Game):  # without what it has cached
        yield from (repr(thing), getattr(thing.decision_set, "source", None))
    elif isinstance(thing, PlayableSet):
        yield str(thing)
    elif not isinstance(thing, EnvInfo | Traits):  # which differ from run to run, or follow a class
        yield from (type(thing), _state(thing))


def _besides_items(container: Any) -> list[Any]:
    if type(container) in (dict, list, tuple):
        return []
    return [type(container), *(getattr(container, name, None) for name in _BESIDES_ITEMS)]


def _function_parts(function: types.FunctionType) -> Iterator[Any]:
    yield function.__qualname__
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):  # the cell is empty
            yield cell.cell_contents
    if is_local(function.__module__ or ""):
        yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
        yield vars(function)
        names = sorted({name for code in _nested(function.__code__) for name in code.co_names})
        known = [function.__globals__[name] for name in names if name in function.__globals__]
        for used in (*known, *_imported(function)):
            settings = isinstance(used, types.ModuleType) and is_local(used.__name__)
            yield [vars(used).get(name) for name in names] if settings else used


def _imported(function: types.FunctionType) -> Iterator[Any]:
    """The user's modules that its body imports, or the source of those that are not loaded yet."""
    steps = (step for code in _nested(function.__code__) for step in dis.get_instructions(code))
    for name in (step.argval for step in steps if step.opname == "IMPORT_NAME"):
        if is_local(name):
            yield sys.modules[name]
        elif name not in sys.modules:
            with contextlib.suppress(ImportError, ValueError, OSError):
                file = getattr(importlib.util.find_spec(name), "origin", None) or ""
                if _is_local_file(file):
                    yield Path(file).read_bytes()


def _nested(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for each in code.co_consts:
        if isinstance(each, types.CodeType):
            yield from _nested(each)


def _state(thing: Any) -> Any:
    try:
        if hasattr(type(thing), "detach") and hasattr(type(thing), "numpy"):
            tensor = thing.detach().cpu()
            tensor = tensor.dequantize() if tensor.is_quantized else tensor.to_dense()
            # NumPy has no bfloat16 or float8, and a float64 holds every value of theirs.
            tensor = tensor.double() if tensor.is_floating_point() else tensor
            return str(thing.dtype), tensor.numpy()
        if isinstance(thing, np.random.Generator):
            return None if is_agent_rng(thing) else thing.bit_generator.state
        if isinstance(thing, random.Random):
            return thing.getstate()
        # SciPy's distributions hold NumPy's global generator, which no run draws from.
        state = getattr(thing, "__dict__", {}).items()
        return {key: each for key, each in state if key != "_random_state"} or pickle.dumps(thing)
    except Exception:  # what cannot be read may have changed, unless it holds no values
        return None if isinstance(thing, _NO_VALUES) else uuid.uuid4().hex
