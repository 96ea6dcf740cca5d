"""Decides which columns are items, and which are dates, labels or row numbers."""

import datetime
import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hypercube_env.messages import notify
from hypercube_env.options import one_of
from hypercube_env.tables.dates.detection import find_dates
from hypercube_env.tables.dates.from_numbers import is_extra_timestamp, numeric_dates
from hypercube_env.tables.dates.from_text import parse_dates
from hypercube_env.tables.settings import Settings
from hypercube_env.tables.shape.item_names import matching
from hypercube_env.tables.text.cell_types import is_date, is_flag, is_number
from hypercube_env.tables.text.vocabulary import DATE_NAME, ID_NAME, ROW_NAME

_VOLUME = re.compile(r"[\d.,]*[.,]\d+ ?[KMB]")
_SAMPLE = 1000
_MIN_ROW_NUMBERS = 10


@dataclass
class Roles:
    """Columns are known by position, as names may be blank or repeat."""

    dates: pd.Series | None
    date_columns: set[int]
    items: list[int] = field(default_factory=list)
    dropped: dict[int, str] = field(default_factory=dict)
    flags: list[int] = field(default_factory=list)  # of True and False: items, or else labels


def find_roles(raw: pd.DataFrame, names: list[str], settings: Settings, levels: int) -> Roles:
    """The first ``levels`` columns were the index of a DataFrame, so they are not items."""
    kinds = [_kind(column, settings.missing_words) for _, column in raw.items()]
    asked = {*(settings.columns or ()), settings.target}
    for at, name in enumerate(names):
        if name == settings.items:
            kinds[at] = "text"
        elif name in asked and kinds[at] == "number" and at >= levels:
            kinds[at] = "asked"
    if settings.rounds is None:
        roles = Roles(*find_dates(raw, kinds, settings) or (None, set()))
    else:
        at = names.index(one_of("rounds", settings.rounds, names))
        column, written = raw.iloc[:, at], kinds[at] == "date"
        dates = parse_dates(column, settings.dayfirst) if written else numeric_dates(column)
        roles = Roles(dates, {at})
    for at, kind in enumerate(kinds):
        column = raw.iloc[:, at]
        number, leading = kind == "number", not roles.items
        if at in roles.date_columns:
            continue
        if number and at < levels:
            roles.dropped[at] = "index"
        elif number and roles.dates is not None and is_extra_timestamp(column, roles.dates):
            roles.dropped[at] = "dates"
        elif number and leading and _counts_rows(raw, at, settings, roles.dates is not None):
            roles.dropped[at] = "row numbers"
        elif kind in ("number", "asked") or (kind in ("mixed", "suffixed") and not leading):
            roles.items.append(at)
        elif kind != "empty" or column.name:
            roles.dropped[at] = {"date": "dates", "empty": "empty"}.get(kind, "labels")
    roles.flags = [at for at in roles.dropped if kinds[at] == "flags" and at >= levels]
    _add_flags(roles, names, settings)
    return roles


def _add_flags(roles: Roles, names: list[str], settings: Settings) -> None:
    """Beside numbers, True and False are labels, unless a name or a pattern asks just for them."""
    flags, playable = {*roles.flags}, {at: names[at] for at in roles.items + roles.flags}
    asked = filter(None, [*(settings.columns or ()), settings.target] if flags else [])
    groups = [list(playable), *(matching(playable, each) for each in asked)]
    played = {at for group in groups if flags.issuperset(group) for at in group}
    roles.items = sorted({*roles.items, *played})
    roles.dropped = {at: why for at, why in roles.dropped.items() if at not in played}


def _kind(column: pd.Series, missing: frozenset[str]) -> str:
    if not column.count():
        return "empty"
    if column.dtype.kind in "iuf":
        return "number"
    distinct = column.dropna().unique()
    if isinstance(distinct[0], datetime.date):
        return "date"
    texts = (str(cell).strip() for cell in distinct[:: len(distinct) // _SAMPLE + 1])
    cells = [text for text in texts if text.lower() not in missing]
    if not cells:
        return "empty"
    for kind, fits in [("date", is_date), ("number", is_number)]:
        if 2 * sum(map(fits, cells)) >= len(cells):
            return kind
    if 2 * sum(bool(_VOLUME.fullmatch(cell)) for cell in cells) >= len(cells):
        return "suffixed"
    if any(map(is_number, cells)):
        return "mixed"
    return "flags" if 2 * sum(map(is_flag, cells)) >= len(cells) else "text"


def _counts_rows(raw: pd.DataFrame, at: int, settings: Settings, dated: bool) -> bool:
    column = raw.iloc[:, at]
    if ID_NAME.fullmatch(column.name):
        column = pd.to_numeric(column, errors="coerce")  # 001 was kept as text
    if column.dtype.kind not in "iuf" or column.isna().any() or at == raw.shape[1] - 1:
        return False
    name, steps = str(column.name), np.diff(column.to_numpy(float))
    if not name and all(raw.columns[at + 1 : at + 2]):
        return True  # pandas and R leave the name of the index blank
    if ROW_NAME.fullmatch(name) or DATE_NAME.fullmatch(name):
        integer = (column % 1 == 0).all() and name != "T"  # T is a ticker too
        return bool(np.all(steps > 0) or np.all(steps < 0)) and (
            integer or np.allclose(steps, steps[:1])
        )
    counts = column.iloc[0] in (0, 1) and len(steps) > 1 and bool(np.all(steps == 1))
    if not (settings.from_file and counts) or (dated and at > 0):
        return False
    others = raw.iloc[:, at + 1 :].dtypes
    if len(column) >= _MIN_ROW_NUMBERS or (
        column.dtype.kind != "f" and all(dtype.kind not in "iu" for dtype in others)
    ):
        return True
    notify(f"Column {name or at!r} counts up, and is kept. If it numbers the rows, use columns=.")
    return False
