"""Turns raw columns into a frame of floats, and warns of all that is left out."""

import numpy as np
import pandas as pd

from hypercube_env.arrays import Floats
from hypercube_env.messages import listing, notify
from hypercube_env.tables.dates.from_numbers import looks_like_timestamps, numeric_dates
from hypercube_env.tables.dates.row_order import oldest_first, warn_of_order
from hypercube_env.tables.settings import Settings
from hypercube_env.tables.shape.column_roles import Roles, find_roles
from hypercube_env.tables.shape.floats import as_floats, drop_empty
from hypercube_env.tables.shape.item_names import choose, matching, unique_names
from hypercube_env.tables.shape.pivot import pivoted
from hypercube_env.tables.shape.transpose import transposed
from hypercube_env.tables.text.cell_types import FLAGS
from hypercube_env.tables.text.vocabulary import CALENDAR, DATE_NAME, ROW_NAME, TIME_NAME

_LABEL_NAMES = (ROW_NAME, DATE_NAME, *CALENDAR.values())
_MIN_COUNT = 10  # fewer values may count up by chance


def reshape(raw: pd.DataFrame, settings: Settings, levels: int = 0) -> pd.DataFrame:
    """``raw`` is indexed by the row numbers that messages should give."""
    unnamed = "unnamed {}" if any(raw.columns) else "{}"
    names = unique_names([name or unnamed.format(at) for at, name in enumerate(raw.columns)])
    roles = find_roles(raw, names, settings, levels)
    raw.columns = pd.Index(names)
    for at in {*roles.flags} & {*roles.items}:
        cells = raw.iloc[:, at].astype(object)
        raw.isetitem(at, cells.map(lambda cell: FLAGS.get(str(cell).strip().lower(), cell)))
    for attempt in (transposed, pivoted):
        if (frame := attempt(raw, roles, settings)) is not None:
            return drop_empty(frame, settings)

    chosen = choose({at: names[at] for at in roles.items}, settings.columns, settings.target)
    dropped = {names[at]: why for at, why in roles.dropped.items() if why != "index"}
    flags = {at: names[at] for at in roles.flags if dropped.pop(names[at], None)}
    frame = as_floats(raw, chosen, settings)
    if any(matching(flags, pattern) for pattern in settings.columns or ["*"]):
        notify(
            f"Dropped as labels, as they hold True and False: {listing(map(repr, flags.values()))}"
            ". To play them as 1 and 0, name each item in columns=."
        )
    if not settings.columns:
        warn_of_label_items(frame)
    frame = drop_empty(frame, settings, {} if settings.columns else dropped)
    if roles.dates is None:
        _warn_of_label_order(raw, roles)
        return frame.reset_index(drop=True)
    order = oldest_first(roles.dates, settings.items)
    frame.index = pd.DatetimeIndex(roles.dates, name="date")
    return frame if np.all(np.diff(order) == 1) else frame.iloc[order]


def warn_of_label_items(frame: pd.DataFrame) -> None:
    """Warn when time stamps, ids, row numbers or a part of a date are played as an item."""
    large = frame.loc[:, np.fmax.reduce(frame.to_numpy()) > 1e8]
    stamps = [name for name, column in large.items() if looks_like_timestamps(column)]
    if 0 < len(stamps) < frame.shape[1]:
        notify(
            f"Column {stamps[0]!r} is played as an item, but looks like time stamps. Name the "
            "items in columns=. For long form, pass rounds= and items= too."
        )
    elif (name := label_item(frame)) is not None:
        notify(
            f"Column {name!r} is played as an item, and does not order the rows. If it labels "
            "them, name the items in columns=."
        )


def label_item(frame: pd.DataFrame) -> str | None:
    """The first column whose name or values are those of a label."""
    values = frame.to_numpy()
    for at, name in enumerate(frame.columns if frame.shape[1] > 1 else []):
        named = any(each.fullmatch(name) for each in (_LABEL_NAMES if at == 0 else [ROW_NAME]))
        timed = DATE_NAME.fullmatch(name) or TIME_NAME.fullmatch(name)
        by_name = name[1:] and (
            (named and (frame[name] % 1 == 0).all())
            or (timed and numeric_dates(np.floor(frame[name])) is not None)  # 1871.01 as well
        )
        if by_name or _are_bit_strings(values[:, at]) or (at and _counts(values[:, at], name)):
            return name
    return None


def _are_bit_strings(values: Floats) -> bool:
    """Whether they are ids such as 0110, read as numbers. Powers of ten alone are amounts."""
    if not all(x >= 0 and x % 1 == 0 and not f"{x:.14e}"[:16].strip("01.") for x in values[:200]):
        return False
    return bool(values.max() >= 100 and (np.log10(values[values > 0]) % 1).any())


def _counts(values: Floats, name: str) -> bool:
    """Whether they number the rows, from the top or from the bottom."""
    named = name != "T" and (ROW_NAME.fullmatch(name) or DATE_NAME.fullmatch(name))
    if len(values) < (2 if named else _MIN_COUNT) or min(values[0], values[-1]) not in (0, 1):
        return False
    return set(np.diff(values)) in ({1}, {-1})


def _warn_of_label_order(raw: pd.DataFrame, roles: Roles) -> None:
    labels = {raw.columns[at]: why for at, why in roles.dropped.items() if why != "empty"}
    unread = [name for name, why in labels.items() if why != "index" and DATE_NAME.fullmatch(name)]
    warned = any(warn_of_order(raw[name], f"Column {name!r}") for name in unread or [*labels][:2])
    if unread and not warned:
        notify(f"{unread[0]!r} could not be read as dates, so the rows keep their order.")
