"""Tells the items from the columns that only say which row it is: dates, labels and numbers."""

import datetime
import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hypercube_env.options import notify
from hypercube_env.tables.cells import CLOCK, DATE_NAME, MISSING, is_date, is_number
from hypercube_env.tables.dates import numbered_dates, written_dates
from hypercube_env.tables.settings import Settings

_ROW_NAME = re.compile(
    r"unnamed: ?\d+|index|idx|id|no\.?|nr\.?|#|row|round|step|t|obs|trial|week|hour|\.\.\.1",
    re.IGNORECASE,
)
_CALENDAR = ("year", "month", "day", "hour")
_SAMPLE = 1000
_SURE_COUNT = 10


@dataclass
class Roles:
    """Columns are known by position, as names may be blank or repeat."""

    dates: pd.Series | None = None
    items: list[int] = field(default_factory=list)
    dropped: dict[int, str] = field(default_factory=dict)


def find_roles(raw: pd.DataFrame, settings: Settings, from_file: bool) -> Roles:
    roles = Roles()
    words = MISSING | {word.lower() for word in settings.missing}
    kinds = [_kind(column, words) for _, column in raw.items()]
    used = _take_dates(raw, kinds, settings, roles)
    leading = True
    for at, kind in enumerate(kinds):
        column = raw.iloc[:, at]
        if at in used:
            continue
        if kind == "number" and column.name in (settings.columns or ()):
            roles.items.append(at)
        elif kind == "number" and leading and _counts_rows(raw, at, from_file, bool(used)):
            roles.dropped[at] = "row numbers"
        elif kind == "number" or (kind == "mixed" and not leading):
            roles.items.append(at)
        elif kind != "empty" or column.name:
            roles.dropped[at] = {"mixed": "labels", "text": "labels", "date": "dates"}.get(
                kind, kind
            )
        leading &= not roles.items
    _refuse_long_form(raw, kinds, roles)
    return roles


def _kind(column: pd.Series, missing: frozenset[str]) -> str:
    if not column.count():
        return "empty"
    if column.dtype.kind in "iuf":
        return "number"
    distinct = column.dropna().unique()
    if isinstance(distinct[0], datetime.date):
        return "date"
    cells = pd.Series(distinct[:: len(distinct) // _SAMPLE + 1]).map(str).str.strip()
    cells = cells[~cells.str.lower().isin(missing)]
    if cells.empty:
        return "empty"
    if cells.map(is_date).mean() >= 0.5:
        return "date"
    share = cells.map(is_number).mean()
    return "number" if share >= 0.5 else "mixed" if share else "text"


def _take_dates(raw: pd.DataFrame, kinds: list[str], settings: Settings, roles: Roles) -> set[int]:
    """Set ``roles.dates``, and return the columns that they came from."""
    names = [str(name).lower() for name in raw.columns]
    if "date" in kinds:
        at = kinds.index("date")
        column = raw.iloc[:, at]
        if kinds[at + 1 : at + 2] == ["text"]:
            times = raw.iloc[:, at + 1].map(str).str.strip()
            if times.str.fullmatch(CLOCK).all():
                days = column.map(str).str.strip().str.removesuffix(" 00:00:00")
                roles.dates = written_dates(
                    (days + " " + times).rename(column.name), settings.dayfirst
                )
                return {at, at + 1}
        roles.dates = written_dates(column, settings.dayfirst)
        return {at}
    parts = {name: names.index(name) for name in _CALENDAR if name in names}
    if {"year", "month"} <= set(parts) and all(kinds[at] == "number" for at in parts.values()):
        calendar = pd.DataFrame({"day": 1} | {name: raw.iloc[:, at] for name, at in parts.items()})
        if (dates := pd.to_datetime(calendar, errors="coerce")).notna().all():
            roles.dates = dates
            return set(parts.values())
    first = kinds.index("number") if "number" in kinds else None
    for at, name in enumerate(names):
        eligible = at == first or DATE_NAME.fullmatch(name)
        if (
            eligible
            and kinds.count("number") > 1
            and raw.columns[at] not in (settings.columns or ())
        ):
            roles.dates = numbered_dates(raw.iloc[:, at])
            if roles.dates is not None:
                return {at}
    return set()


def _counts_rows(raw: pd.DataFrame, at: int, from_file: bool, dated: bool) -> bool:
    column = raw.iloc[:, at]
    if column.dtype.kind not in "iuf" or column.isna().any() or at == raw.shape[1] - 1:
        return False
    name, steps = str(column.name), np.diff(column.to_numpy(float))
    if not name and all(raw.columns[at + 1 : at + 2]):
        return True  # pandas and R leave the name of the index blank
    if _ROW_NAME.fullmatch(name) or DATE_NAME.fullmatch(name):
        whole = (column % 1 == 0).all() and name != "T"  # T is a ticker too
        return bool(np.all(steps > 0) or np.all(steps < 0)) and (
            whole or np.allclose(steps, steps[:1])
        )
    counts = column.iloc[0] in (0, 1) and len(steps) > 1 and bool(np.all(steps == 1))
    if not (from_file and counts) or (dated and at > 0):
        return False
    others = raw.iloc[:, at + 1 :].dtypes
    if len(column) >= _SURE_COUNT or (
        column.dtype.kind != "f" and all(dtype.kind not in "iu" for dtype in others)
    ):
        return True
    notify(f"Column {name or at!r} counts up, and is kept. If it numbers the rows, use columns=.")
    return False


def _refuse_long_form(raw: pd.DataFrame, kinds: list[str], roles: Roles) -> None:
    """A row for each date and item would otherwise pass as one item with many rounds."""
    if roles.dates is None or roles.dates.duplicated().mean() < 0.4:
        return
    for at, kind in enumerate(kinds):
        labels = raw.iloc[:, at]
        if kind == "text" and not pd.concat([roles.dates, labels], axis=1).duplicated().any():
            raise ValueError(
                f"The table has a row for each date and {labels.name!r}. Pivot it, so that each "
                "item has a column."
            )
