"""Validates users' options, so that all errors about them are worded alike."""

import inspect
import math
import numbers
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, TypeGuard, TypeVar, cast

from hypercube_env.messages import suggest

Name = TypeVar("Name", bound=str)


class UnplayableError(ValueError):
    """Each choice is valid, but they do not go together. A benchmark skips such a cell.

    Raise it while your agent is built, with the reason as its message. The benchmark shows that
    reason. Any other error fails the cell.

    >>> from hypercube_env import Game
    >>> Game(n=3, domain="signed", feedback="semi-bandit")
    Traceback (most recent call last):
    hypercube_env.options.UnplayableError: ...
    """


def integer(name: str, value: object, low: int = 1, high: float = math.inf) -> int:
    """``value`` as a Python int: Gymnasium refuses NumPy's integers as sizes and as seeds."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < low:
        raise ValueError(f"{name} must be an integer from {low} up, not {value!r}.")
    if int(value) > high:
        raise ValueError(f"{name}={int(value):,} is over the limit of {high:,}.")
    return int(value)


def positive(name: str, value: object) -> float:
    if not (_is_real(value) and 0 < value < math.inf):
        raise ValueError(f"{name} must be a positive number, not {value!r}.")
    return float(value)


def non_negative(name: str, value: object) -> float:
    if not (_is_real(value) and 0 <= value < math.inf):
        raise ValueError(f"{name} must be a finite number from 0 up, not {value!r}.")
    return float(value) + 0.0


def fraction(name: str, value: object) -> float:
    if not (_is_real(value) and 0 <= value <= 1):
        raise ValueError(f"{name} must be a number from 0 to 1, not {value!r}.")
    return float(value)


def interval(name: str, value: object) -> tuple[float, float]:
    ends = list(value) if isinstance(value, Iterable) else []
    if not (len(ends) == 2 and all(map(_is_real, ends)) and -1 <= ends[0] < ends[1] <= 1):
        raise ValueError(
            f"{name} must be a pair (low, high) with -1 <= low < high <= 1, not {value!r}."
        )
    return float(ends[0]) + 0.0, float(ends[1]) + 0.0


def one_of(name: str, value: object, choices: Collection[Name]) -> Name:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"Unknown {name} {value!r}. {suggest(str(value), choices)}")
    return cast(Name, value)


def check_call(
    name: str, function: Callable[..., Any], given: int, kwargs: Mapping[str, Any], form: str = ""
) -> None:
    """Refuse a call with ``given`` positional arguments and ``kwargs`` that could not succeed."""
    signature = inspect.signature(function)
    try:
        signature.bind(*[None] * given, **kwargs)
    except TypeError as error:
        options = [option for option in list(signature.parameters)[given:] if option != "seed"]
        takes = f"Its options are {', '.join(options)}." if options else "It has no options."
        raise ValueError(f"{name}: {error}. {takes} {form}".strip()) from None


def _is_real(value: object) -> TypeGuard[float]:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)
