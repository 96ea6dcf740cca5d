"""How a check of a user's code ends."""

from collections.abc import Callable

from hypercube_env.messages import collected_warnings


class AuditError(ValueError):
    """The user's code runs, and would give wrong numbers."""


def passes(check: Callable[[], None]) -> bool:
    """A fault that is no ``AuditError`` is left for the real runs to show, with its traceback."""
    try:
        with collected_warnings():
            check()
    except AuditError:
        raise
    except Exception:
        return False
    return True
