"""Copies arrays and tensors so that those which share memory go on sharing it."""

import ctypes
import importlib
import sys
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.array_utils import byte_bounds


class View(NamedTuple):
    """An array or a storage within bytes that it shares. A storage has no ``layout``."""

    memory: bytearray
    start: int
    stop: int
    layout: tuple[Any, ...] | None

    def open(self) -> Any:
        if self.layout is None:
            torch = importlib.import_module("torch")  # a worker may not have loaded it yet
            part = memoryview(self.memory)[self.start : self.stop]
            return torch.frombuffer(part, dtype=torch.uint8)
        shape, dtype, offset, strides = self.layout
        return np.ndarray(shape, dtype, self.memory, self.start + offset, strides)


def is_memory(part: Any) -> bool:
    """Whether it is an array of numbers, or the storage behind some tensors."""
    if type(part) is np.ndarray:
        return not part.dtype.hasobject
    return "torch" in sys.modules and type(part) is sys.modules["torch"].UntypedStorage


def copied(parts: list[Any]) -> list[Any]:
    """For each part a copy that can be pickled, and that ``opened`` turns into its like."""
    copies: dict[int, Any] = {}
    for group in _overlapping(parts):
        low, high = group[0][0], max(stop for _, stop, _ in group)
        memory = bytearray((ctypes.c_char * (high - low)).from_address(low))
        for start, stop, at in group:
            copies[at] = View(memory, start - low, stop - low, _layout(parts[at], start))
    return [copies[at] if at in copies else _alone(part) for at, part in enumerate(parts)]


def opened(copy: Any) -> Any:
    copy = copy.open() if isinstance(copy, View) else copy
    return copy if isinstance(copy, np.ndarray) else copy.untyped_storage()


def _overlapping(parts: list[Any]) -> list[list[tuple[int, int, int]]]:
    """Groups of two or more parts, each with its first address, its end and its position."""
    groups: list[list[tuple[int, int, int]]] = []
    end = 0
    for start, stop, at in sorted((*_addresses(part), at) for at, part in enumerate(parts)):
        if start < stop:
            if start >= end:
                groups.append([])
            groups[-1].append((start, stop, at))
            end = max(end, stop)
    return [group for group in groups if len(group) > 1]


def _addresses(part: Any) -> tuple[int, int]:
    if isinstance(part, np.ndarray):
        return byte_bounds(part) if part.size else (0, 0)
    start = part.data_ptr() if part.device.type == "cpu" else 0
    return start, start and start + part.nbytes()


def _layout(part: Any, start: int) -> tuple[Any, ...] | None:
    if not isinstance(part, np.ndarray):
        return None
    return part.shape, part.dtype, part.ctypes.data - start, part.strides


def _alone(part: Any) -> Any:
    if isinstance(part, np.ndarray):
        return part.copy("A")
    torch = sys.modules["torch"]
    return torch.empty(0, dtype=torch.uint8, device=part.device).set_(part.clone())
