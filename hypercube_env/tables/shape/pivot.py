"""Pivots a table in long form to one row per round and one column per item."""

import numpy as np
import pandas as pd

from hypercube_env.arrays import Array
from hypercube_env.messages import counted, listing, notify
from hypercube_env.tables.dates.from_numbers import looks_like_timestamps
from hypercube_env.tables.dates.row_order import warn_of_order, warn_of_versions
from hypercube_env.tables.io.limits import check_size
from hypercube_env.tables.settings import Settings
from hypercube_env.tables.shape.closing_prices import closing_columns
from hypercube_env.tables.shape.column_roles import Roles
from hypercube_env.tables.shape.floats import as_floats, warn_dropped
from hypercube_env.tables.shape.item_names import choose, item_names, unique_names
from hypercube_env.tables.shape.long_form import KEEP_ROWS, find_long_form


def pivoted(raw: pd.DataFrame, roles: Roles, settings: Settings) -> pd.DataFrame | None:
    """Floats with a column per item, oldest row first. None if the table is not in long form."""
    if (found := find_long_form(raw, roles, settings)) is None:
        return None
    when, keys = found
    rounds, items = _rounds(when, settings), _labels(raw[keys])
    used = keys if roles.dates is not None else [*keys, when.name]
    truth = [at for at in roles.items if raw.columns[at] == settings.target]
    numbers = [at for at in roles.items if raw.columns[at] not in used and at not in truth]
    shared = _shared_truth(as_floats(raw, truth, settings), rounds, settings) if truth else None
    chosen, patterns = _values(raw, numbers, items, settings)
    patterns = [each for each in patterns if each not in raw.columns[truth]]
    values = as_floats(raw, chosen, settings)
    names = [f"{item}/{name}" for item in items.categories for name in values]
    names = unique_names(names if chosen[1:] else list(items.categories))
    kept = choose(dict(enumerate(names)), patterns, settings.target)
    if settings.from_file:
        smaller = (
            f"Once pivoted, it has {counted(len(rounds.categories), 'round')} and "
            f"{counted(len(kept), 'item')}. Pick fewer items with columns=. Or pass items= and "
            "rounds=, with a column that gives fewer rounds, such as the users who gave ratings."
        )
        check_size(len(rounds.categories), len(kept), smaller)

    places = pd.Index(kept).get_indexer(range(len(names))).reshape(-1, len(chosen))[items.codes]
    average = settings.rounds is not None and roles.dates is None
    fix = None if average else f"Remove one, or pass another items=. {_keep_rows(settings)}"
    frame = _spread(values, rounds, places, [names[at] for at in kept], fix)
    if shared is not None:
        frame[settings.target] = shared
    if settings.items is None:
        unused = sorted({*numbers, *roles.dropped} - {*chosen})
        left = [repr(name) for name in raw.columns[unused] if name not in (*keys, when.name)]
        notify(
            f"The table is in long form, and is pivoted: {counted(len(items.categories), 'item')}, "
            f"named by {' and '.join(map(repr, keys))}, oldest row first. "
            + (f"Left out: {listing(left)}. " if left else "")
            + f"To name them by another column, pass it as items=. {KEEP_ROWS}"
        )
    elif not settings.columns:
        warn_dropped({raw.columns[at]: "constant per item" for at in numbers if at not in chosen})
    return frame if roles.dates is None else frame.set_axis(rounds.categories.rename("date"))


def _rounds(when: pd.Series, settings: Settings) -> pd.Categorical:
    """Dates and numbers are sorted. Labels keep the order in which they first appear."""
    if when.isna().any():
        raise ValueError(f"Row {when.isna().idxmax()} has no {settings.rounds!r}. Fill it in.")
    if when.dtype.kind == "f":
        warn_of_versions(when)
    if when.dtype.kind in "iufM":
        return pd.Categorical(when)
    rounds = _labels(when.to_frame())
    warn_of_order(rounds.categories.to_series(), f"Column {settings.rounds!r}", "rounds")
    return rounds


def _labels(columns: pd.DataFrame) -> pd.Categorical:
    """Each row's name, so that "A" and "A " are one label, as are 7203 and "7203"."""
    groups = columns.groupby(list(columns), sort=False, dropna=False, observed=True).ngroup()
    _, firsts, groups = np.unique(groups, return_index=True, return_inverse=True)
    names = np.array(item_names(columns.iloc[firsts]), object)[groups]
    return pd.Categorical.from_codes(*pd.factorize(names))


def _shared_truth(truth: pd.DataFrame, rounds: pd.Categorical, settings: Settings) -> pd.DataFrame:
    """Each round's true value, which all its items must share."""
    fix = (
        "A round can have only one true value, so forecasts of several series cannot be pivoted. "
        + _keep_rows(settings)
    )
    return _spread(truth, rounds, np.zeros((len(truth), 1), int), ["target"], fix)


def _keep_rows(settings: Settings) -> str:
    return KEEP_ROWS if settings.rounds is None else f"{KEEP_ROWS} Then leave out rounds=."


def _spread(
    values: pd.DataFrame, rounds: pd.Categorical, places: Array, names: list[str], fix: str | None
) -> pd.DataFrame:
    """Put each value in its round and in its column, given by ``places``. -1 leaves it out.

    Two values for one place are an error that ends in ``fix``. Without a fix, they are averaged.
    """
    rows, fields = np.nonzero(values.notna().to_numpy() & (places >= 0))
    cells, at = values.to_numpy()[rows, fields], (rounds.codes[rows], places[rows, fields])
    grid = np.full((len(rounds.categories), len(names)), np.nan)
    grid[at] = cells
    if (clashes := grid[at] != cells).any():
        first = clashes.argmax()
        when = str(rounds[rows[first]]).removesuffix(" 00:00:00")
        clash = (
            f"Row {values.index[rows[first]]}: {names[at[1][first]]!r} has two values of "
            f"{values.columns[fields[first]]!r} for {when}."
        )
        if fix:
            raise ValueError(f"{clash} {fix}")
        notify(f"{clash} All such values are averaged. Or remove rows, or pass another rounds=.")
        grid[at] = pd.Series(cells).groupby(list(at)).transform("mean")
    return pd.DataFrame(grid, columns=names, copy=False)


def _values(
    raw: pd.DataFrame, numbers: list[int], items: pd.Categorical, settings: Settings
) -> tuple[list[int], list[str]]:
    """The columns of values, and those of the user's patterns that are left to pick items."""
    names = {raw.columns[at].lower(): at for at in numbers}
    asked: list[int] = []
    rest = []
    for each in settings.columns or ():
        # Without a header, "3" is both a column and an item. The column of values comes first.
        if each.lower() in names and not (settings.rounds and asked and each in items.categories):
            asked.append(names[each.lower()])
        else:
            rest.append(each)
    if asked:
        return list(dict.fromkeys(asked)), rest
    if not numbers:
        raise ValueError("The table has no column of numbers.")
    # A number that is constant per item, such as a second id, is not a value.
    varying = [at for at in numbers if raw.iloc[:, at].groupby(items.codes).nunique().max() > 1]
    chosen = varying or numbers
    left = list(raw.columns[chosen])
    if chosen[1:] and not rest and not closing_columns(left):
        likely = [name for name in left if not looks_like_timestamps(raw[name])] or left
        # With all of them the items get other names, so a target among the items would be lost.
        or_all = "" if settings.target in items.categories else ", or all with columns='*'"
        raise ValueError(
            f"The table is in long form, with several columns of values: {listing(map(repr, left))}"
            f". Pick one, as in columns={likely[-1]!r}{or_all}. {_keep_rows(settings)}"
        )
    return chosen, rest
