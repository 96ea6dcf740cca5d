"""Warnings, and the wording that warnings and errors share."""

import difflib
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

MOST_WARNINGS = 20


class Notice(UserWarning):
    """Something was decided on the user's behalf, and they should know."""


def notify(message: str) -> None:
    warnings.warn(message, Notice, stacklevel=2)


@contextmanager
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
