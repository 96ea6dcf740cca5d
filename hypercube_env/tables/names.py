"""Gives each column a name of its own, and picks columns by name."""

import fnmatch
from collections import Counter
from collections.abc import Sequence

import pandas as pd

from hypercube_env.messages import suggest


def distinct_names(names: list[str]) -> list[str]:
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


def keep_columns(frame: pd.DataFrame, patterns: Sequence[str] | None) -> pd.DataFrame:
    return frame.iloc[:, choose(dict(enumerate(frame.columns)), patterns)] if patterns else frame


def choose(names: dict[int, str], patterns: Sequence[str] | None) -> list[int]:
    """The positions of the columns that the patterns ask for, in the order asked."""
    if not names:
        raise ValueError("The table has no column of numbers.")
    if patterns is None:
        return list(names)
    chosen: list[int] = []
    for pattern in patterns:
        # An exact name comes first: "Price [EUR]" would not match itself as a pattern.
        found = [at for at, name in names.items() if name == pattern] or [
            at
            for at, name in names.items()
            if fnmatch.fnmatchcase(name.lower(), pattern.lower().replace("[", "[[]"))
        ]
        if not found:
            near = suggest(pattern, list(names.values()))
            several = " For several, give a list or repeat --columns." if "," in pattern else ""
            raise ValueError(f"No column of numbers matches {pattern!r}. {near}{several}")
        chosen += found
    return list(dict.fromkeys(chosen))
