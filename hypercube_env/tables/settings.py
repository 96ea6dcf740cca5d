"""What the user said about a table."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self


@dataclass(frozen=True)
class Settings:
    columns: tuple[str, ...] | None
    missing: tuple[str, ...]
    decimal: str | None
    dayfirst: bool | None
    header: bool | None

    @classmethod
    def checked(cls, columns: Any, missing: Any, decimal: Any, dayfirst: Any, header: Any) -> Self:
        if decimal not in (None, ".", ","):
            raise ValueError(f'decimal must be "." or ",", not {decimal!r}.')
        for name, value in [("dayfirst", dayfirst), ("header", header)]:
            if not isinstance(value, bool | None):
                raise ValueError(f"{name} must be True or False, not {value!r}.")
        chosen = None if columns is None else _texts(columns)
        if chosen == ():
            raise ValueError("columns is empty. Name at least one, or leave it out to keep all.")
        return cls(chosen, () if missing is None else _texts(missing), decimal, dayfirst, header)


def _texts(given: Any) -> tuple[str, ...]:
    many = isinstance(given, Iterable) and not isinstance(given, str)
    return tuple(str(each).strip() for each in (given if many else [given]))
