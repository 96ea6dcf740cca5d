"""Puts the rows in the order of their dates, and warns of labels that run backwards."""

import re

import numpy as np
import pandas as pd

from hypercube_env.arrays import Array
from hypercube_env.messages import counted, notify
from hypercube_env.tables.text.vocabulary import is_month, month_numbers

_CLOCK_CHANGE = np.timedelta64(1, "h")
_TOKEN = re.compile(r"\d{1,18}|[^\W\d_]+")
_WORD = re.compile(r"[0-9A-Za-z]{6,}")
_MIXED = re.compile(r"\d[A-Za-z]+\d")
_SAMPLE = 1000


def oldest_first(dates: pd.Series, items: str | None) -> Array:
    """The positions of the rows, in the order in which they are played."""
    order = np.arange(len(dates))
    if repeats := int(dates.duplicated().sum()):
        may_be_long = items is None and 10 * repeats > len(dates)
        hint = " If a column names the items, pass it as items=." * may_be_long
        notify(
            f"Dates repeat in {counted(repeats, 'row')}, first in row "
            f"{dates.duplicated().idxmax()}. Each is a round of its own.{hint}"
        )
    match direction(dates):
        case 1:
            return order
        case -1:
            notify("The rows were newest first, and are reversed.")
            return order[::-1]
    notify("The rows were out of order, and are sorted by date.")
    return np.argsort(dates.to_numpy(), kind="stable")


def direction(dates: pd.Series) -> int:
    """1 for oldest first, -1 for newest first, else 0. The hour that autumn repeats is in order."""
    above, below = dates.to_numpy()[:-1], dates.to_numpy()[1:]
    repeated = dates.duplicated().to_numpy()[1:]
    # Compared, and not subtracted: a difference in nanoseconds overflows at 292 years.
    for sign, older, newer in [(1, above, below), (-1, below, above)]:
        wrong, autumn = older > newer, repeated & (older < newer + _CLOCK_CHANGE)
        if np.all(~wrong | autumn) and 2 * wrong.sum() <= len(wrong):
            return sign
    return 0


def warn_of_order(labels: pd.Series, what: str, rounds: str = "rows") -> bool:
    """Labels such as "Week 3", "FY2024" or "March" are not dates, but can run backwards."""
    labels = labels.dropna()
    keys = labels.to_numpy() if labels.dtype.kind in "iuf" else _sort_keys(labels)
    backs, forwards = keys[1:] < keys[:-1], keys[1:] > keys[:-1]
    # The hours of a day step back every midnight.
    if backs.sum() <= (0 if labels.is_unique else forwards.sum() / 2):
        return False
    before, after = map(str, labels.iloc[backs.argmax() :][:2])
    notify(
        f"{what} goes back from {before!r} to {after!r}, but holds no dates, so the {rounds} "
        "keep their order. If that is wrong, sort them, oldest first."
    )
    return True


def warn_of_versions(rounds: pd.Series) -> None:
    """Numbers are sorted, which is wrong for the versions 1.9 and 1.11."""
    numbers = rounds.drop_duplicates()
    if numbers.is_monotonic_increasing or numbers.min() < 0:
        return
    keys = _sort_keys(numbers)
    if len(keys) and np.all(keys[1:] > keys[:-1]):
        before, after = numbers.iloc[(np.diff(numbers) < 0).argmax() :][:2]
        notify(
            f"Column {rounds.name!r} is sorted as numbers, so {after} is played before {before}. "
            f"If they are versions, write them as in v{after}, and they keep their order."
        )


def _sort_keys(labels: pd.Series) -> Array:
    """The numbers and months in each label, or nothing if the labels have no order."""
    sample = _TOKEN.findall(" ".join(map(str, labels.iloc[:_SAMPLE])))
    months = month_numbers({word for word in sample if len(word) > 2 and not word.isdecimal()})
    keys = np.empty(len(labels), object)
    if _are_hashes(labels.iloc[:_SAMPLE]):
        return keys[:0]
    for at, label in enumerate(labels.tolist()):
        words = _TOKEN.findall(str(label))
        if not (key := [int(months.get(w, w)) for w in words if w in months or w.isdecimal()]):
            return keys[:0]
        # Sort by the year first, then by the month, then by the day.
        keys[at] = key[::-1] if key[-1] > 1000 or words[-1] in months else key
    return keys


def _are_hashes(labels: pd.Series) -> bool:
    """A hash has any letters between its digits, unlike 2024Q1 or 01Jan2024."""
    distinct = labels.astype(str).unique()
    words = _WORD.findall(" ".join(distinct))
    letters = {re.sub(r"\d", "", word) for word in words if not word.isalpha()}
    varied = sum(not is_month(each) for each in letters if each) >= min(len(distinct), 3)
    return varied and any(map(_MIXED.search, words))
