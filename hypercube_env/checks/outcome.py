"""How a check of a user's code ends."""

from collections.abc import Callable

from hypercube_env.messages import collected_warnings


class AuditError(ValueError):
    """The user's code runs, and would give wrong numbers."""


def passes(check: Callable[[], None]) -> bool:
    """An ``AuditError`` is raised. Any other error is left for the real runs to show."""
    try:
        with collected_warnings():
            check()
    except AuditError:
        raise
    except Exception:
        return False
    return True
