"""Has every torch module that a policy calls play in evaluation mode."""

import sys
import threading
import weakref
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

_HOOK_KEY = -1
_COPIED: weakref.WeakSet[Any] = weakref.WeakSet()


def is_module(thing: Any) -> bool:
    return "torch" in sys.modules and isinstance(thing, sys.modules["torch"].nn.Module)


def freeze_modules(parts: list[Any]) -> None:
    """Put the modules among the parts of a copy in evaluation mode, and remember them as copies."""
    modules = {id(part): part for part in parts if is_module(part)}.values()
    children = {id(child) for module in modules for child in module.children()}
    for module in modules:
        if id(module) not in children:  # a parent decides the mode of its children
            _evaluate(module)
            _COPIED.update(module.modules())


@contextmanager
def outside_modules() -> Iterator[list[Any]]:
    """Lists the modules that are called and belong to no copy, however the caller reached them.

    They are in evaluation mode until the end, and then as they were.
    """
    found: list[Any] = []
    handled: set[Any] = set()
    torch, thread = sys.modules["torch"], threading.get_ident()

    def before_call(module: Any, _: Any) -> None:
        if torch.compiler.is_compiling():  # torch.compile cannot trace what follows
            return
        if module not in _COPIED and module not in handled and threading.get_ident() == thread:
            found.append(module)
            handled.update(modes := {each: each.training for each in module.modules()})
            stack.callback(_restore, module, modes)
            _evaluate(module)

    with ExitStack() as stack:
        # Registering it would give it a new key each time, and compiled code would compile again.
        hooks = torch.nn.modules.module._global_forward_pre_hooks
        if hooks.setdefault(_HOOK_KEY, before_call) is before_call:  # one policy may call another
            stack.callback(hooks.pop, _HOOK_KEY)
        yield found


def _evaluate(module: Any) -> None:
    if any(each.training for each in module.modules()):
        with suppress(Exception):  # it may refuse, or its train may be a loop that needs data
            module.eval()
            if not module.training:
                return
        for each in module.modules():
            each.training = False


def _restore(module: Any, modes: dict[Any, bool]) -> None:
    if modes[module]:
        with suppress(Exception):  # as in _evaluate
            module.train(True)
    for each, training in modes.items():
        each.training = training


@contextmanager
def one_torch_thread() -> Iterator[None]:
    """More threads would change the last digits of sums. torch is not loaded just for this."""
    with ExitStack() as stack:
        if torch := sys.modules.get("torch"):
            stack.callback(torch.set_num_threads, torch.get_num_threads())
            torch.set_num_threads(1)
        yield
