"""From a table of measured configurations to a decision set, and the totals of its subsets."""

import hashlib
import math
import unicodedata
from typing import Any, Self

import numpy as np
import pandas as pd

from hypercube_env.arrays import Array, Floats
from hypercube_env.messages import counted, listing, notify, suggest
from hypercube_env.subsets.base import MAX_LISTED
from hypercube_env.subsets.listed import Listed
from hypercube_env.subsets.options import OptionSpace
from hypercube_env.tables.shape.item_names import matching
from hypercube_env.tables.text.cell_types import is_number

# Where combinations are missing, a column with more values must be named to count as an option.
MOST_VALUES = 50


class Configurations:
    """It never changes, so all runs share it.

    Attributes:
        space: The options, and their values in sorted order.
        listed: The decision set, if combinations are missing.
        constant: The columns that were dropped.
        totals: All measurements, with those of one configuration together.
        starts, counts: Where each configuration's begin, and how many they are.
        means: Each configuration's mean total.
        best: The bits of the configuration with the least.
    """

    def __init__(
        self, frame: pd.DataFrame, target: str, sign: int, columns: tuple[str, ...] | None
    ) -> None:
        totals = sign * _numbers(frame[target])
        options = frame[_option_names(frame, target, columns)]
        self.constant = [name for name in options if options[name].nunique(dropna=False) == 1]
        if (options := options.drop(columns=self.constant)).columns.empty:
            raise ValueError(f"No column but {target!r} has two values, so nothing can be chosen.")
        codes, values = zip(*map(_coded, (options[name] for name in options)), strict=True)
        self.space = OptionSpace(dict(zip(options, values, strict=True)))
        choices, of_rows = _distinct(np.stack(codes, 1))
        is_complete = len(choices) == math.prod(self.space.sizes)
        if not is_complete:
            _refuse_other_columns(self.space, choices, are_named=columns is not None)
        bits = self.space.bits_of(choices)
        self.listed = None if is_complete else Listed(bits)
        self._place_values = 1.0 * self.space.place_values() if is_complete else None
        self.totals, self.counts = totals[np.lexsort([totals, of_rows])], np.bincount(of_rows)
        self.starts = self.counts.cumsum() - self.counts
        self.means = np.add.reduceat(self.totals, self.starts) / self.counts
        self.best = bits[self.means.argmin()]
        self.sha256 = hashlib.sha256(
            b"".join(each.tobytes() for each in (self.totals, self.counts, bits))
        ).hexdigest()

    def row_of(self, bits: Array) -> Array:
        """The number of each legal subset's configuration."""
        if self.listed:
            return self.listed.row_of(bits)
        return (bits @ self._place_values).astype(np.intp)  # whole numbers add up exactly

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self


def _option_names(frame: pd.DataFrame, target: str, columns: tuple[str, ...] | None) -> list[str]:
    others = dict(enumerate(frame.columns.drop(target)))
    if columns is None:
        return list(others.values())
    for pattern in columns:
        if pattern == target:
            raise ValueError(
                f"{target!r} is the target, and so no option. Take it out of columns=."
            )
        if not matching(others, pattern):
            raise ValueError(f"No column matches {pattern!r}. {suggest(pattern, others.values())}")
    return list(dict.fromkeys(others[at] for each in columns for at in matching(others, each)))


def _numbers(target: pd.Series) -> Floats:
    if target.dtype.kind in "biuf":
        wrong = ~np.isfinite(target.to_numpy(float, na_value=np.nan))
    else:
        wrong = ~target.map(lambda cell: is_number(str(cell))).to_numpy(bool)
    if wrong.any() or target.dtype.kind not in "biuf":
        row, cell = target.index[wrong.argmax()], target.iloc[wrong.argmax()]
        raise ValueError(
            f"The target {target.name!r} has {'no value' if pd.isna(cell) else repr(str(cell))} in "
            f"row {row}, and needs finite numbers with one decimal mark. Remove that row, or give "
            "a failed run a poor value."
        )
    return target.to_numpy(float)


def _coded(option: pd.Series) -> tuple[Array, list[Any]]:
    """Each row's position among the sorted values, and those. Whole numbers become integers."""
    codes, values = pd.factorize(option, sort=True)
    if codes.min() < 0:
        raise ValueError(
            f"The column {option.name!r} has no value in row {option.index[codes.argmin()]}. Write "
            'one there, such as "default", or name only the options in columns=.'
        )
    spellings: dict[str, Any] = {}
    for value in values:
        if (first := spellings.setdefault(_loosely(value), value)) != value:
            notify(
                f"The column {option.name!r} has both {first!r} and {value!r}, which count as two "
                "values. If they are one, spell them alike."
            )
            break
    whole = values.dtype.kind == "f" and not np.any(values % 1)
    return codes, [int(each) if whole else each for each in values.tolist()]


def _loosely(value: object) -> str:
    return unicodedata.normalize("NFKC", str(value)).casefold().rstrip(".")


def _distinct(choices: Array) -> tuple[Array, Array]:
    """In the order of their numbers, in which the first option counts the least. And each row's."""
    of_rows = pd.DataFrame(choices).groupby(list(range(choices.shape[1]))[::-1]).ngroup().to_numpy()
    return choices[np.unique(of_rows, return_index=True)[1]], of_rows


def _refuse_other_columns(space: OptionSpace, choices: Array, are_named: bool) -> None:
    """An id or a second outcome has a value for most rows, or follows from the other columns."""
    count, combinations = len(choices), math.prod(space.sizes)

    def is_no_option(at: int, size: int) -> bool:
        if size <= 2 or (are_named and size < count):
            return False
        rest_is_complete = combinations == size * count and (
            len(_distinct(np.delete(choices, at, 1))[0]) == count
        )
        return size > min(count / 2, MOST_VALUES) or rest_is_complete

    sizes = dict(zip(space.values, space.sizes, strict=True))
    if odd := [name for at, name in enumerate(sizes) if is_no_option(at, sizes[name])]:
        rest = [name for name in sizes if name not in odd]
        raise ValueError(
            f"{listing(map(repr, odd))} looks like an id or a second outcome: it has "
            f"{counted(sizes[odd[0]], 'value')} in {counted(count, 'configuration')}. Name the "
            f"options, as in columns={rest}."
        )
    if count * space.n > MAX_LISTED:
        raise ValueError(
            f"The table has {count:,} configurations of {space.n:,} items, which is over the limit "
            f"of {MAX_LISTED:,} numbers. Name fewer options in columns=."
        )
