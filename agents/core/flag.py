"""A setting that holds within a block of code, for all that the block calls."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Flag:
    """It is true within ``with flag.raised():``. Each thread has its own value."""

    def __init__(self, name: str) -> None:
        self._is_raised = ContextVar(name, default=False)

    def __bool__(self) -> bool:
        return self._is_raised.get()

    @contextmanager
    def raised(self) -> Iterator[None]:
        token = self._is_raised.set(True)
        try:
            yield
        finally:
            self._is_raised.reset(token)
