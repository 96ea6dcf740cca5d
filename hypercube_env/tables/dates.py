"""Reads a column of dates, and puts the rows in their order."""

import re
from typing import Any

import numpy as np
import pandas as pd

from hypercube_env.arrays import Array
from hypercube_env.options import counted, notify
from hypercube_env.tables.cells import DATE_NAME, MONTHS, date_parts

_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_CLOCK_CHANGE = np.timedelta64(1, "h")
_SURE_ROWS = 6


def written_dates(column: pd.Series, dayfirst: bool | None) -> pd.Series:
    """Dates from text. Whether the day comes first is judged over the whole column."""
    if _ISO.match(str(column.iloc[0])) and (dates := _stamps(column, "ISO8601")).notna().all():
        return dates
    texts = column.astype(object).where(column.notna(), "").map(str).str.strip()
    parts = [date_parts(text) or {} for text in texts]
    unclear = next((text for text, part in zip(texts, parts, strict=True) if "first" in part), None)
    orders = [True, False] if unclear and dayfirst is None else [bool(dayfirst)]
    readings = {order: _assemble(parts, order, column.index) for order in orders}
    sound = {order: dates for order, dates in readings.items() if dates.notna().all()}
    if not sound:
        row = min(readings.values(), key=lambda dates: dates.isna().sum()).isna().idxmax()
        raise ValueError(
            f"Row {row}, column {column.name!r}: {texts[row]!r} is no date. Mend or remove the row."
        )
    dates = _choose(sound, str(unclear)) if len(sound) > 1 else next(iter(sound.values()))
    if any(len(part["year"]) == 2 for part in parts) and not _direction(dates):
        raise ValueError(
            f"Dates like {texts.iloc[0]!r} are in no order, so the year may be misread. "
            "Write it with four digits."
        )
    return dates


def numbered_dates(column: pd.Series) -> pd.Series | None:
    """Dates that look like numbers: 20240131, 202401, 2024, spreadsheet days or Unix time."""
    if column.dtype.kind not in "iuf" or not np.isfinite(column).all():
        return None
    name = str(column.name)
    named = bool(DATE_NAME.fullmatch(name))
    low, high = column.min(), column.max()
    dates = None
    if (column % 1 == 0).all() and low >= 1000 and high < 22_000_000:
        form = {8: "%Y%m%d", 6: "%Y%m", 4: "%Y"}.get(len(str(int(low))))
        likely = not name or (form != "%Y" and len(column) >= _SURE_ROWS)
        if form and (named or likely):
            dates = pd.to_datetime(column.astype(int).astype(str), format=form, errors="coerce")
            if not dates.dt.year.between(1600, 2200).all() or not (named or _direction(dates)):
                dates = None
    if dates is None and named:
        if low >= 10_000 and high < 80_000:
            dates = pd.to_datetime(column, unit="D", origin="1899-12-30")
        for unit, size in [("s", 1), ("ms", 1e3), ("us", 1e6), ("ns", 1e9)]:
            if low >= 1e8 * size and high < 5e9 * size:
                dates = pd.to_datetime(column, unit=unit)
    return dates


def oldest_first(dates: pd.Series) -> Array:
    """The positions of the rows, in the order in which they are played."""
    order = np.arange(len(dates))
    if repeats := int(dates.duplicated().sum()):
        notify(
            f"Dates repeat in {counted(repeats, 'row')}, first in row "
            f"{dates.duplicated().idxmax()}. Each is a round of its own."
        )
    match _direction(dates):
        case 1:
            return order
        case -1:
            notify("The rows were newest first, and are reversed.")
            return order[::-1]
    notify("The rows were out of order, and are sorted by date.")
    return np.argsort(dates.to_numpy(), kind="stable")


def _direction(dates: pd.Series) -> int:
    """1 for oldest first, -1 for newest first, else 0. The hour that autumn repeats is in order."""
    steps = np.diff(dates.to_numpy())
    repeated = dates.duplicated().to_numpy()[1:]
    for direction in (1, -1):
        back = -direction * steps
        wrong = back > np.timedelta64(0, "s")
        if np.all(~wrong | ((back < _CLOCK_CHANGE) & repeated)) and 2 * wrong.sum() <= len(steps):
            return direction
    return 0


def _choose(readings: dict[bool, pd.Series], example: str) -> pd.Series:
    """Both readings of 01/02/2024 give dates. That matters only if they give different games."""
    ordered = {order: dates for order, dates in readings.items() if _direction(dates)}
    if len(ordered) == 1 or readings[True].equals(readings[False]):
        return next(iter((ordered or readings).values()))
    doubt = f"Dates like {example!r} may have the day or the month first."
    if not ordered or _direction(ordered[True]) != _direction(ordered[False]):
        raise ValueError(
            f"{doubt} The order of the rows depends on it: pass dayfirst=True or False."
        )
    dayfirst = "." in example.split()[0]
    notify(f"{doubt} The game is the same. They were read with dayfirst={dayfirst}.")
    return readings[dayfirst]


def _assemble(parts: list[dict[str, str]], dayfirst: bool, index: Any) -> pd.Series:
    years = np.array([int(part.get("year", 0)) for part in parts])
    if (short := np.array([len(part.get("year", "")) == 2 for part in parts])).any():
        # 99 is followed by 00, and the latest year is taken to lie before 2069.
        run = np.unwrap(years[short], period=100).astype(int)
        years[short] = run + (2068 - run.max()) // 100 * 100
    texts = []
    for year, part in zip(years, parts, strict=True):
        month, day = int(part.get("month", 1)), int(part.get("day", 1))
        if "first" in part:
            month, day = (int(part["first"]), int(part["second"]))[:: -1 if dayfirst else 1]
        elif "name" in part:
            month = MONTHS.index(part["name"][:3].lower()) + 1
        elif "quarter" in part:
            month = 3 * int(part["quarter"]) - 2
        sound = part and 1 <= month <= 12
        texts.append(f"{year:04}-{month:02}-{day:02} {part.get('time', '00:00')}" if sound else "")
    spelled_out = any(not part.get("time", "0")[-1].isdigit() for part in parts)  # PM, UTC
    return _stamps(pd.Series(texts, index=index), "mixed" if spelled_out else "ISO8601")


def _stamps(texts: pd.Series, form: str) -> pd.Series:
    """Year-first text as times without a zone. Those with an offset are moved to UTC."""
    return pd.to_datetime(texts, format=form, errors="coerce", utc=True).dt.tz_localize(None)
