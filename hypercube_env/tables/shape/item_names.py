"""Names the items, and picks them by name."""

import fnmatch
import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from hypercube_env.arrays import Array
from hypercube_env.messages import suggest
from hypercube_env.tables.settings import Settings


def unique_names(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    taken = set(names)
    distinct = []
    for name in names:
        label = name
        while seen[name] and label in taken:
            label = f"{name}.{seen[name]}"
            seen[name] += 1
        seen[name] = seen[name] or 1
        taken.add(label)
        distinct.append(label)
    return distinct


def keep_columns(frame: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    kept = choose(dict(enumerate(frame.columns)), settings.columns, settings.target)
    return frame.iloc[:, kept] if settings.columns else frame


def choose(names: dict[int, str], patterns: Sequence[str] | None, target: str | None) -> list[int]:
    """The positions of the columns that the patterns ask for, in that order, and the target's."""
    if not names:
        raise ValueError("The table has no column of numbers.")
    if not patterns:
        return list(names)
    chosen: list[int] = []
    for pattern in patterns:
        if not (found := matching(names, pattern)):
            near = suggest(pattern, list(names.values()))
            several = " For several, give a list or repeat --columns." if "," in pattern else ""
            raise ValueError(f"No column of numbers matches {pattern!r}. {near}{several}")
        chosen += found
    return list(dict.fromkeys(chosen + [at for at, name in names.items() if name == target]))


def matching(names: dict[int, str], pattern: str) -> list[int]:
    """An exact name comes first: "Price [EUR]" would not match itself as a pattern."""
    return [at for at, name in names.items() if name == pattern] or [
        at
        for at, name in names.items()
        if fnmatch.fnmatchcase(name.lower(), pattern.lower().replace("[", "[[]"))
    ]


def find_keys(labels: pd.DataFrame, groups: Array) -> tuple[list[str], int]:
    """The few columns that tell the rows of each group apart, and how many rows still repeat.

    Of columns that do so equally well, the first is taken.
    """
    keys: list[str] = []
    codes = {name: pd.factorize(column)[0] + 1 for name, column in labels.items()}
    while codes:
        split = {
            name: pd.factorize(groups * (code.max() + 1) + code)[0] for name, code in codes.items()
        }
        best = max(split, key=lambda name: split[name].max())
        # A column that tells only a few more rows apart is a note, and not part of the name.
        if keys and split[best].max() + 1 < 1.25 * (groups.max() + 1):
            break
        keys.append(best)
        groups = split[best]
        del codes[best]
    return keys, len(groups) - len(np.unique(groups))


def item_names(labels: pd.DataFrame) -> list[str]:
    def spell(label: object) -> str:
        integer = isinstance(label, float) and label.is_integer()
        text = "" if pd.isna(label) else f"{label:.0f}" if integer else str(label)
        return unicodedata.normalize("NFC", " ".join(text.split())) or "unnamed"

    return ["/".join(map(spell, row)) for row in labels.itertuples(index=False)]
