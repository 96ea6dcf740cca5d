"""Recognises a table in long form, which has a row for each round and item."""

import numpy as np
import pandas as pd

from hypercube_env.messages import notify, suggest
from hypercube_env.tables.dates.from_text import LONG_FORM_REPEATS
from hypercube_env.tables.settings import Settings
from hypercube_env.tables.shape.column_roles import Roles
from hypercube_env.tables.shape.item_names import find_keys
from hypercube_env.tables.text.vocabulary import CALENDAR, DATE_NAME, ID_NAME, ROW_NAME

KEEP_ROWS = 'To play the rows as they are, pass items="columns".'
_REPEATS_WITH_ID = 0.1  # where a column is named like an id, fewer dates have to repeat


def find_long_form(
    raw: pd.DataFrame, roles: Roles, settings: Settings
) -> tuple[pd.Series, list[str]] | None:
    """Each row's round and the columns that name its item, if the table is in long form."""
    if settings.items == "columns":
        return None
    when = roles.dates if roles.dates is not None else _round_column(raw, settings)
    if settings.items is not None:
        if settings.items not in raw.columns:
            near = suggest(settings.items, ["columns", "rows", *raw.columns])
            raise ValueError(f"items={settings.items!r} is not a column. {near}")
        if when is None:
            raise ValueError("Long form needs a column of dates, or another one named in rounds=.")
        return when, [settings.items]
    if when is None:
        _warn_of_labelled_rounds(raw, roles)
    elif keys := _item_keys(raw, roles, when, settings):
        return when, keys
    else:
        _warn_of_ids(raw)
    return None


def _round_column(raw: pd.DataFrame, settings: Settings) -> pd.Series | None:
    if settings.rounds is not None:
        return raw[settings.rounds]
    for name, column in raw.iloc[:, :3].items():
        named = ROW_NAME.fullmatch(name) or DATE_NAME.fullmatch(name)
        other = ID_NAME.fullmatch(name) or CALENDAR["hour"].fullmatch(name)  # hours recur daily
        free = not other and name not in (settings.columns or ())
        if named and free and column.dtype.kind in "iu" and not column.is_unique:
            return column
    return None


def _item_keys(raw: pd.DataFrame, roles: Roles, when: pd.Series, settings: Settings) -> list[str]:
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
                f"items, pass items={name!r}. {KEEP_ROWS}"
            )
    return []


def _warn_of_ids(raw: pd.DataFrame) -> None:
    """Items that trade at different times share no date, so only a column's name shows them."""
    for at, name in enumerate(raw.columns):
        named = ID_NAME.fullmatch(name) and _is_integer(raw, at)
        if named and 1 < raw[name].nunique() <= 0.75 * len(raw):
            notify(f"If {name!r} names the items, pass items={name!r}. Each row is now a round.")
            return


def _warn_of_labelled_rounds(raw: pd.DataFrame, roles: Roles) -> None:
    """Without dates, long form shows as labels that recur, but together tell the rows apart."""
    labels = [at for at, why in roles.dropped.items() if why in ("labels", "index")]
    labels += [at for at in roles.items if ID_NAME.fullmatch(raw.columns[at])]
    counts = [at for at in roles.items[:-1][:2] if labels and _is_integer(raw, at)]
    sizes = raw.iloc[:, sorted({*labels, *counts})].nunique()
    recurring = sizes.index[sizes.between(2, 0.75 * len(raw))]
    keys, repeats = find_keys(raw[recurring], np.zeros(len(raw), int))
    # Any column of integers tells rows apart, so it counts only if it completes a grid.
    likely = set(keys) <= set(raw.columns[labels]) or sizes[keys].prod() <= 1.25 * len(raw)
    if len(keys) > 1 and repeats <= len(raw) / 10 and likely:
        notify(
            f"The table looks like long form, with a row for each {' and '.join(map(repr, keys))}. "
            f"To pivot it, pass options such as rounds={keys[0]!r}, items={keys[1]!r}. {KEEP_ROWS}"
        )


def _is_integer(raw: pd.DataFrame, at: int) -> bool:
    column = raw.iloc[:, at]
    return column.dtype.kind != "f" or bool((column.dropna() % 1 == 0).all())
