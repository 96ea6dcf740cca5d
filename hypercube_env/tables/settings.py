"""What the user said about a table."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

# fmt: off
MISSING = frozenset({
    "", "-", "--", "\u2013", "\u2014", ".", "..", "...", "?", "na", "n/a", "n.a.", "n.a", "nan",
    "-nan", "nd", "<na>", "#n/a", "#na", "#nv", "#n/a n/a", "null", "none", "nil", "missing", "\\n",
    "\u2026", "\u2015", "\uff0d", ":", "n.d.", "n/d", "n/e", "k.a.",
})
# fmt: on


@dataclass(frozen=True)
class Settings:
    columns: tuple[str, ...] | None
    missing: tuple[str, ...]
    decimal: str | None
    dayfirst: bool | None
    header: bool | None
    encoding: str | None
    items: str | None

    @property
    def mark(self) -> str:
        """The decimal mark. The reader fills in ``decimal`` once it has seen the cells."""
        return self.decimal or "."

    @cached_property
    def missing_words(self) -> frozenset[str]:
        return MISSING | {word.lower() for word in self.missing}

    @classmethod
    def checked(
        cls,
        columns: Any,
        missing: Any,
        decimal: Any,
        dayfirst: Any,
        header: Any,
        encoding: Any,
        items: Any,
    ) -> Self:
        try:
            "".encode("utf-8" if encoding is None else encoding)
        except (LookupError, TypeError):
            raise ValueError(f"Unknown encoding {encoding!r}. Try 'cp1252' or 'gbk'.") from None
        if decimal not in (None, ".", ","):
            raise ValueError(f'decimal must be "." or ",", not {decimal!r}.')
        for name, value in [("dayfirst", dayfirst), ("header", header)]:
            if not isinstance(value, bool | None):
                raise ValueError(f"{name} must be True or False, not {value!r}.")
        if not isinstance(items, str | None):
            raise ValueError(f'items must be "columns", "rows" or the name of a column: {items!r}.')
        chosen = None if columns is None else _texts(columns)
        if chosen == ():
            raise ValueError("columns is empty. Name at least one, or leave it out to keep all.")
        words = () if missing is None else _texts(missing)
        return cls(chosen, words, decimal, dayfirst, header, encoding, items)


def _texts(given: Any) -> tuple[str, ...]:
    many = isinstance(given, Iterable) and not isinstance(given, str)
    return tuple(str(each).strip() for each in (given if many else [given]))
