"""Parses a column of dates that are written as text."""

import re
from typing import Any

import numpy as np
import pandas as pd

from hypercube_env.messages import notify
from hypercube_env.tables.dates.row_order import direction
from hypercube_env.tables.text.cell_types import date_parts
from hypercube_env.tables.text.vocabulary import month_numbers

# In long form, at least this share of rows repeat a date. With two items it is a half.
LONG_FORM_REPEATS = 0.4
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_END_OR_OFFSET = r"(?<=\d:\d\d)(-\d\d:\d\d)$"
_MONTHS_IN = {"month": 1, "quarter": 3, "half": 6}


def parse_dates(column: pd.Series, dayfirst: bool | None) -> pd.Series:
    """Dates from text. Whether the day comes first is judged over the whole column.

    A series without a name holds the column names of a table with dates across it.
    """
    first = str(column.iloc[0])
    if isinstance(column.iloc[0], str) and re.search(_END_OR_OFFSET, first):
        # In 10:00-11:00 the second time ends an interval, unless it can be a UTC offset.
        ends = column.str.extract(_END_OR_OFFSET)[0].dropna()
        if ends.nunique() > 2 or ends.max() > "-12:00":
            column = column.str.replace(_END_OR_OFFSET, "", regex=True)
    if _ISO.match(first) and (dates := _timestamps(column, "ISO8601")).notna().all():
        return dates
    texts = column.astype(object).where(column.notna(), "").map(str).str.strip()
    dates = _read(texts.drop_duplicates(), dayfirst, texts.duplicated().mean() > LONG_FORM_REPEATS)
    return dates.iloc[pd.factorize(texts)[0]].set_axis(column.index)


def as_texts(column: pd.Series) -> pd.Series:
    """The cells as stripped text, with ordinary spaces for no-break ones."""
    return column.astype(object).map(str).str.normalize("NFKC").str.strip()


def week_starts(years: pd.Series, weeks: pd.Series) -> pd.Series:
    """The Mondays of ISO weeks, of which the first holds 4 January."""
    fourth = _timestamps(years.astype(int).astype(str) + "-01-04", "ISO8601")
    return fourth + pd.to_timedelta(7 * (weeks - 1) - fourth.dt.day_of_week, unit="D")


def _read(texts: pd.Series, dayfirst: bool | None, long_form: bool) -> pd.Series:
    parts = [date_parts(text) or {} for text in texts]
    ambiguous = [text for text, part in zip(texts, parts, strict=True) if "first" in part]
    orders = [True, False] if ambiguous and dayfirst is None else [bool(dayfirst)]
    readings = {order: _assemble(parts, order, texts.index) for order in orders}
    valid = {order: dates for order, dates in readings.items() if dates.notna().all()}
    if not valid:
        row = min(readings.values(), key=lambda dates: dates.isna().sum()).isna().idxmax()
        if texts.name is None:
            raise ValueError(f"The column name {texts[row]!r} is not a date. Correct it.")
        raise ValueError(
            f"Row {row}, column {texts.name!r}: {texts[row]!r} is not a date. Correct or remove it."
        )
    dates = _choose(valid, ambiguous[0]) if len(valid) > 1 else next(iter(valid.values()))
    if any(len(part["year"]) == 2 for part in parts) and not (
        direction(dates) or (long_form and _years_are_last(parts, dates))
    ):
        raise ValueError(
            f"Dates like {texts.iloc[0]!r} are in no order, so the year may be misread. "
            "Write it with four digits."
        )
    return dates


def _years_are_last(parts: list[dict[str, str]], dates: pd.Series) -> bool:
    """Whether two-digit years come last, in long form, whose dates need not be in order.

    Days mistaken for years would span decades, or be in order when read as 24-01-31.
    """
    texts = ["-".join(part.get(key, "") for key in ("first", "second", "year")) for part in parts]
    other = pd.to_datetime(pd.Series(texts), format="%y-%m-%d", errors="coerce")
    return np.ptp(dates.dt.year) < 20 and not (other.notna().all() and direction(other))


def _choose(readings: dict[bool, pd.Series], example: str) -> pd.Series:
    """Both readings of 01/02/2024 give dates. That matters only if they give different games."""
    ordered = {order: dates for order, dates in readings.items() if direction(dates)}
    if len(ordered) == 1 or readings[True].equals(readings[False]):
        return next(iter((ordered or readings).values()))
    problem = f"Dates like {example!r} may have the day or the month first."
    if not ordered or direction(ordered[True]) != direction(ordered[False]):
        raise ValueError(
            f"{problem} The order of the rows depends on it: pass dayfirst=True or False."
        )
    dayfirst = "." in example.split()[0]
    notify(f"{problem} The game is the same. They were read with dayfirst={dayfirst}.")
    return readings[dayfirst]


def _assemble(parts: list[dict[str, str]], dayfirst: bool, index: Any) -> pd.Series:
    years = np.array([int(part.get("year", 0)) for part in parts])
    if (short := np.array([len(part.get("year", "")) == 2 for part in parts])).any():
        # 99 is followed by 00, and the latest year is taken to lie before 2069.
        run = np.unwrap(years[short], period=100).astype(int)
        years[short] = run + (2068 - run.max()) // 100 * 100
    months = month_numbers({part["name"] for part in parts if "name" in part})
    texts = []
    for year, part in zip(years, parts, strict=True):
        month = 1 + sum(size * (int(part.get(unit, 1)) - 1) for unit, size in _MONTHS_IN.items())
        day = int(part.get("day", 1))
        if "first" in part:
            month, day = (int(part["first"]), int(part["second"]))[:: -1 if dayfirst else 1]
        elif "name" in part:
            month = months[part["name"]]
        valid = part and 1 <= month <= 12
        texts.append(f"{year:04}-{month:02}-{day:02} {part.get('time', '00:00')}" if valid else "")
    spelled_out = any(not part.get("time", "0")[-1].isdigit() for part in parts)  # PM, UTC
    dates = _timestamps(pd.Series(texts, index=index), "mixed" if spelled_out else "ISO8601")
    if all("week" in part for part in parts):
        weeks = pd.Series([int(part["week"]) for part in parts], index)
        return week_starts(pd.Series(years, index), weeks)
    return dates.mask(np.array(["week" in part for part in parts]))


def _timestamps(texts: pd.Series, form: str) -> pd.Series:
    """Year-first text as times without a zone. Those with an offset are moved to UTC."""
    return pd.to_datetime(texts, format=form, errors="coerce", utc=True).dt.tz_localize(None)
