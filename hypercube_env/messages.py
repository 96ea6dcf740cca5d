"""Warnings, and the wording that warnings and errors share."""

import contextlib
import difflib
import functools
import itertools
import os
import sys
import traceback
import warnings
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np

MOST_WARNINGS = 20
OUR_FOLDERS = tuple(
    f"{Path(__file__).parents[1] / name}{os.sep}" for name in ("hypercube_env", "agents")
)
# Calls of ours also pass through gym.make, and through decorators.
_NOT_THE_CALLER = (
    *OUR_FOLDERS,
    *(f"{package.__path__[0]}{os.sep}" for package in (gymnasium, np)),
    *(contextlib.__file__, functools.__file__),
)


class Notice(UserWarning):
    """The class of this library's warnings. Something was decided for you, and you should know.

    Filter by this class to silence them, or to turn them into errors.

    >>> import gymnasium as gym
    >>> env = gym.make("HypercubeOLO-v0")
    >>> with warnings.catch_warnings(action="error", category=Notice):
    ...     env.reset(options={"n": 3})
    Traceback (most recent call last):
    hypercube_env.messages.Notice: reset ignores the options 'n'. ...
    """


def notify(message: str) -> None:
    """The warning points at the line of the user's code that led to it."""
    files = (frame.f_code.co_filename for frame, _ in traceback.walk_stack(sys._getframe()))
    inner = itertools.takewhile(lambda file: file.startswith(_NOT_THE_CALLER), files)
    warnings.warn(message, Notice, stacklevel=len(list(inner)) + 1)


@contextlib.contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Keeps the first few distinct warnings that may bear on a result, and shows none of them."""
    messages: list[str] = []
    show = warnings.showwarning

    def keep(message: Any, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, UserWarning | RuntimeWarning):
            show(message, category, *place, **more)
        elif str(message) not in messages and len(messages) < MOST_WARNINGS:
            messages.append(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", Notice)
        warnings.showwarning = keep
        yield messages


def suggest(wrong: str, choices: Collection[str]) -> str:
    """The near misses among ``choices``, and then the choices themselves."""
    by_lower = {choice.lower(): choice for choice in choices}
    near = [repr(by_lower[match]) for match in difflib.get_close_matches(wrong.lower(), by_lower)]
    guess = f"Did you mean {' or '.join(near)}? " if near else ""
    return f"{guess}Choose from {listing(choices, most=20)}."


def listing(things: Iterable[object], most: int = 5) -> str:
    """The first few of ``things``, for a message."""
    names = [str(thing) for thing in things]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
