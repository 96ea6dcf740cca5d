"""The options that say how to read a table."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from hypercube_env.options import one_of

# fmt: off
MISSING_WORDS = frozenset({
    "", "-", "--", "\u2013", "\u2014", ".", "..", "...", "?", "na", "n/a", "n.a.", "n.a", "nan",
    "-nan", "nd", "<na>", "#n/a", "#na", "#nv", "#n/a n/a", "null", "none", "nil", "missing", "\\n",
    "\u2026", "\u2015", "\uff0d", ":", "n.d.", "n/d", "n/e", "k.a.",
})
# fmt: on


@dataclass(frozen=True)
class Settings:
    """The options of ``Replay``. The reader sets ``from_file``, and ``decimal`` if unset."""

    columns: tuple[str, ...] | None
    missing: tuple[str, ...]
    decimal: str | None
    dayfirst: bool | None
    header: bool | None
    encoding: str | None
    items: str | None
    rounds: str | None
    sheet: str | int | None
    target: str | None = None
    fill: str | None = None
    from_file: bool = False

    @classmethod
    def parse(cls, columns: Any, missing: Any, *others: Any) -> Self:
        """Take ``columns`` and ``missing`` as users give them: as one value, or as several."""
        names = None if columns is None else _texts(columns)
        return cls(names, _texts(() if missing is None else missing), *others)

    def __post_init__(self) -> None:
        try:
            "".encode("utf-8" if self.encoding is None else self.encoding)
        except (LookupError, TypeError):
            raise ValueError(f"Unknown encoding {self.encoding!r}. Try 'cp1252'.") from None
        if self.decimal not in (None, ".", ","):
            raise ValueError(f'decimal must be "." or ",", not {self.decimal!r}.')
        for name, value in [("dayfirst", self.dayfirst), ("header", self.header)]:
            if not isinstance(value, bool | None):
                raise ValueError(f"{name} must be True or False, not {value!r}.")
        for name in ("items", "rounds", "target"):
            if not isinstance(text := getattr(self, name), str | None):
                raise ValueError(f"{name} must be a string, as in {name}={str(text)!r}.")
        if self.rounds is not None and self.items in (None, "columns", "rows", self.rounds):
            raise ValueError("rounds= is for long form. Name the items' column in items= too.")
        if self.fill is not None:
            one_of("fill", self.fill, ("zero", "worst"))
        if self.columns == ():
            raise ValueError("columns is empty. Name at least one, or leave it out to keep all.")

    @property
    def mark(self) -> str:
        return self.decimal or "."

    @property
    def fills_worst(self) -> bool:
        """A forecast that costs 0 is perfect, so with a target the default is "worst"."""
        return self.target is not None if self.fill is None else self.fill == "worst"

    @cached_property
    def missing_words(self) -> frozenset[str]:
        return MISSING_WORDS | {word.lower() for word in self.missing}


def _texts(given: Any) -> tuple[str, ...]:
    many = isinstance(given, Iterable) and not isinstance(given, str)
    return tuple(str(each).strip() for each in (given if many else [given]))
