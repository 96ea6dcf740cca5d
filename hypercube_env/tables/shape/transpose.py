"""Transposes a table whose dates run across the columns."""

import numpy as np
import pandas as pd

from hypercube_env.messages import counted, listing, notify
from hypercube_env.tables.dates.from_text import parse_dates
from hypercube_env.tables.dates.row_order import warn_of_order
from hypercube_env.tables.settings import Settings
from hypercube_env.tables.shape.column_roles import Roles
from hypercube_env.tables.shape.floats import as_floats, warn_dropped
from hypercube_env.tables.shape.item_names import find_keys, item_names, keep_columns, unique_names
from hypercube_env.tables.text.cell_types import is_date, name_as_date
from hypercube_env.tables.text.vocabulary import ID_NAME, is_month

_TRANSPOSE = 'If each row is an item, pass items="rows". If it is a round, items="columns".'


def transposed(raw: pd.DataFrame, roles: Roles, settings: Settings) -> pd.DataFrame | None:
    """Floats with a column per item, oldest row first. None if the rows are the rounds."""
    if settings.items not in (None, "rows"):
        return None
    across = {at: date for at, name in enumerate(raw.columns) if (date := name_as_date(name))}
    others = [at for at in range(raw.shape[1]) if at not in across]
    labels = [at for at in others if roles.dropped.get(at) == "labels"]
    labels += [at for at in others if ID_NAME.fullmatch(raw.columns[at]) and at not in labels]
    if not (settings.items or _dates_run_across(raw, roles, list(across), labels, settings)):
        return None

    rounds = list(across) or [at for at in roles.items if at not in labels]
    keys, _ = find_keys(raw.iloc[:, labels], np.zeros(len(raw), int))
    names = item_names(raw[keys]) if keys else [str(at) for at in range(len(raw))]
    frame = as_floats(raw, rounds, settings).T.set_axis(unique_names(names), axis=1)
    frame = frame.reset_index(drop=True)
    if across:
        dates = parse_dates(pd.Series(across), settings.dayfirst)
        frame = frame.set_axis(pd.DatetimeIndex(dates, name="date")).sort_index(kind="stable")
    else:
        warn_of_order(raw.columns[rounds].to_series(), "The row of names", "columns")
    if settings.items is None:
        unused = [
            repr(name) for name in raw.columns[others] if name not in keys and raw[name].count()
        ]
        notify(
            f"The dates run across the columns, so the table is transposed: "
            f"{counted(len(frame), 'round')}, oldest first, of {counted(len(raw), 'item')}. "
            + (f"Left out: {listing(unused)}. " if unused else "")
            + 'To play its rows as they are, pass items="columns".'
        )
    elif not settings.columns:
        unused = raw.columns[sorted({*roles.items} - {*rounds, *labels})]
        warn_dropped(dict.fromkeys(unused, "no date"))
    return keep_columns(frame, settings)


def _dates_run_across(
    raw: pd.DataFrame, roles: Roles, across: list[int], labels: list[int], settings: Settings
) -> bool:
    """Years and dates can also name items, such as vintages or the expiry dates of contracts."""
    names = raw.columns[across]
    if len(across) < 2 or 2 * len(across) <= len(roles.items):
        if labels and roles.dates is None and sum(map(is_month, raw.columns[:20])) > 2:
            notify(f"The first row holds months. {_TRANSPOSE}")
        return False
    if settings.columns and set(settings.columns) <= set(names):
        return False
    written = len(across) > 2 and all(map(is_date, names))
    if roles.dates is not None and not roles.date_columns <= set(across):
        if written and settings.from_file:
            raise ValueError(f"Dates run both down and across the table. {_TRANSPOSE}")
        if written or (labels and roles.dates.duplicated().any()):
            notify(f"Dates run both down and across, and each row is a round. {_TRANSPOSE}")
        return False
    months = labels and all(is_month(str(label)) for label in raw.iloc[:12, labels[0]])
    in_order = names.is_monotonic_increasing or names.is_monotonic_decreasing
    if written or (len(across) > 2 and labels and in_order and not months):
        return True
    notify(f"The first row, with names like {names[0]!r}, may hold dates. {_TRANSPOSE}")
    return False
