"""Pivots a table in long form, which has a row for each date and item."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hypercube_env.arrays import Array, Floats
from hypercube_env.messages import counted, listing, notify, suggest
from hypercube_env.tables.dates.from_text import LONG_FORM_REPEATS
from hypercube_env.tables.io.limits import check_size
from hypercube_env.tables.settings import Settings
from hypercube_env.tables.shape.closing_prices import closing_columns
from hypercube_env.tables.shape.column_roles import Roles
from hypercube_env.tables.shape.floats import as_floats, warn_dropped
from hypercube_env.tables.shape.item_names import find_keys, item_names, keep_columns, unique_names
from hypercube_env.tables.text.vocabulary import CALENDAR, DATE_NAME, ID_NAME, ROW_NAME

_KEEP_ROWS = 'To play the rows as they are, pass items="columns".'
_REPEATS_WITH_ID = 0.1  # where a column is named like an id, fewer dates have to repeat


def pivoted(raw: pd.DataFrame, roles: Roles, settings: Settings) -> pd.DataFrame | None:
    """Floats with a column per item, oldest row first. None if the table is not in long form."""
    when = roles.dates if roles.dates is not None else _round_numbers(raw, settings)
    if settings.items == "columns":
        return None
    if settings.items is not None:
        if settings.items not in raw.columns:
            near = suggest(settings.items, ["columns", "rows", *raw.columns])
            raise ValueError(f"items={settings.items!r} is no column. {near}")
        if when is None:
            raise ValueError("Long form needs a column of dates, or one named 'round'.")
        keys = [settings.items]
    elif when is None:
        return None
    elif not (keys := _keys(raw, roles, when, settings)):
        _warn_of_ids(raw)
        return None

    rows, stamps = pd.factorize(when, sort=True)
    groups = raw.groupby(keys, sort=False, dropna=False, observed=True).ngroup()
    _, firsts, groups = np.unique(groups, return_index=True, return_inverse=True)
    # By name, so that "A" and "A " are one item, as are 7203 and "7203".
    columns, items = pd.factorize(np.array(item_names(raw[keys].iloc[firsts]), object)[groups])
    used = keys if roles.dates is not None else [*keys, when.name]
    numbers = [at for at in roles.items if raw.columns[at] not in used]
    truth = [at for at in numbers if raw.columns[at] == settings.target]
    numbers = [at for at in numbers if at not in truth]
    chosen, patterns = _values(raw, numbers, columns, settings)
    values = as_floats(raw, chosen, settings)
    if settings.from_file:
        check_size(len(stamps), len(items) * len(chosen))

    grid = _grid(values, when, rows, columns, items)
    names = [f"{item}/{name}" for item in items for name in values] if chosen[1:] else list(items)
    index = None if roles.dates is None else pd.DatetimeIndex(stamps, name="date")
    if settings.items is None:
        unused = sorted({*numbers, *roles.dropped} - {*chosen})
        left = [repr(name) for name in raw.columns[unused] if name not in (*keys, when.name)]
        notify(
            f"The table is in long form, and is pivoted: {counted(len(items), 'item')}, named by "
            f"{' and '.join(map(repr, keys))}, oldest row first. "
            + (f"Left out: {listing(left)}. " if left else "")
            + f"To name them by another column, pass it as items=. {_KEEP_ROWS}"
        )
    elif not settings.columns:
        warn_dropped({raw.columns[at]: "constant per item" for at in numbers if at not in chosen})
    frame = pd.DataFrame(grid, index, unique_names(names))
    frame = keep_columns(frame, replace(settings, columns=tuple(patterns) or None))
    if truth:  # all items of a round share it
        shared = as_floats(raw, truth, settings)
        frame[settings.target] = _grid(shared, when, rows, 0 * rows, np.array(["target"], object))
    return frame


def _grid(
    values: pd.DataFrame, when: pd.Series, rows: Array, columns: Array, items: Array
) -> Floats:
    """Put each value in its round and its item. Two different values there are an error."""
    grid = np.full((rows.max() + 1, len(items), values.shape[1]), np.nan)
    for place, cells in enumerate(values.to_numpy().T):
        known = ~np.isnan(cells)
        grid[rows[known], columns[known], place] = cells[known]
        if (clash := known & (grid[rows, columns, place] != cells)).any():
            at = clash.argmax()
            raise ValueError(
                f"Row {values.index[at]}: {items[columns[at]]!r} has two values of "
                f"{values.columns[place]!r} for {str(when.iloc[at]).removesuffix(' 00:00:00')}. "
                f"Remove one, or name the column of the items in items=. {_KEEP_ROWS}"
            )
    return grid.reshape(len(grid), -1)


def _round_numbers(raw: pd.DataFrame, settings: Settings) -> pd.Series | None:
    for name, column in raw.iloc[:, :3].items():
        named = ROW_NAME.fullmatch(name) or DATE_NAME.fullmatch(name)
        other = ID_NAME.fullmatch(name) or CALENDAR["hour"].fullmatch(name)  # hours recur daily
        free = not other and name not in (settings.columns or ())
        if named and free and column.dtype.kind in "iu" and not column.is_unique:
            return column
    return None


def _keys(raw: pd.DataFrame, roles: Roles, when: pd.Series, settings: Settings) -> list[str]:
    """The columns that name the items. Their labels recur, but rarely within one date."""
    if (share := when.duplicated().mean()) < _REPEATS_WITH_ID:
        return []
    spare = [at for at in [*roles.dropped, *roles.items] if raw.columns[at] != when.name]
    sizes = {at: raw.iloc[:, at].nunique(dropna=False) for at in sorted(spare)}
    most = 0.75 * len(raw) if when.nunique() > 1 else len(raw)
    recurring = [at for at, size in sizes.items() if 1 < size <= most]
    ids = [at for at in recurring if ID_NAME.fullmatch(raw.columns[at]) and _is_integer(raw, at)]
    words = [at for at in recurring if roles.dropped.get(at) in ("labels", "index")]
    if share < LONG_FORM_REPEATS and not ids:
        return []
    # A name reads better than a number, unless it changes over time and so splits an item.
    labels = sorted(
        {*ids, *words}, key=lambda at: (sizes[at], at in roles.items, at not in ids, at)
    )
    content = raw.iloc[:, sorted({*labels, *roles.items})].set_index(when)
    distinct = ~content.reset_index(allow_duplicates=True).duplicated().to_numpy()
    rounds = pd.factorize(when[distinct])[0]
    repeats = len(rounds) - len(np.unique(rounds))
    keys, left = find_keys(raw.iloc[distinct, labels], rounds)
    if left < repeats and (left <= repeats / 3 or ID_NAME.fullmatch(keys[0])):
        return keys
    for at in [] if settings.columns or roles.dates is None else roles.items[:-1][:2]:
        full = at in recurring and sizes[at] < sizes[at] * (rounds.max() + 1) <= 1.25 * len(rounds)
        if full and _is_integer(raw, at) and not find_keys(raw.iloc[distinct, [at]], rounds)[1]:
            name = raw.columns[at]
            raise ValueError(
                f"The table has a row for each date and number in {name!r}. If these name the "
                f"items, pass items={name!r}. {_KEEP_ROWS}"
            )
    return []


def _warn_of_ids(raw: pd.DataFrame) -> None:
    """Items that trade at different times share no date, so only a column's name shows them."""
    for at, name in enumerate(raw.columns):
        named = ID_NAME.fullmatch(name) and _is_integer(raw, at)
        if named and 1 < raw[name].nunique() <= 0.75 * len(raw):
            notify(f"If {name!r} names the items, pass items={name!r}. Each row is now a round.")
            return


def _is_integer(raw: pd.DataFrame, at: int) -> bool:
    column = raw.iloc[:, at]
    return column.dtype.kind != "f" or bool((column.dropna() % 1 == 0).all())


def _values(
    raw: pd.DataFrame, numbers: list[int], items: Array, settings: Settings
) -> tuple[list[int], list[str]]:
    """The columns of values, and those of the user's patterns that are left to pick items."""
    patterns = settings.columns or ()
    names = {raw.columns[at].lower(): at for at in numbers}
    asked = dict.fromkeys(names[each.lower()] for each in patterns if each.lower() in names)
    rest = [each for each in patterns if each.lower() not in names]
    if asked:
        return list(asked), rest
    if not numbers:
        raise ValueError("The table has no column of numbers.")
    # A number that is constant per item, such as a second id, is not a value.
    varying = [at for at in numbers if raw.iloc[:, at].groupby(items).nunique().max() > 1]
    chosen = varying or numbers
    left = list(raw.columns[chosen])
    if chosen[1:] and not rest and not closing_columns(left):
        raise ValueError(
            f"The table is in long form, with several columns of values: {listing(map(repr, left))}"
            f". Pick one, as in columns={left[-1]!r}, or all with columns='*'. {_KEEP_ROWS}"
        )
    return chosen, rest
