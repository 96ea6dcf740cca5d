"""Joins dates that are split over columns: year, month, day, hour and the like."""

import re
from collections.abc import Iterator

import pandas as pd

from hypercube_env.messages import notify
from hypercube_env.tables.dates.from_text import as_texts, week_starts
from hypercube_env.tables.dates.row_order import direction
from hypercube_env.tables.text.cell_types import CLOCK
from hypercube_env.tables.text.vocabulary import CALENDAR, month_numbers

_MAXIMA = {"hour": 25, "minute": 59, "second": 60}  # a day in autumn has 25 hours
_END_OF_SPAN = "(?<=[0-9]) ?[-\u2013] ?[0-9]{1,2}$"
Dated = tuple[pd.Series, set[int]]


def calendar_columns(raw: pd.DataFrame, kinds: list[str]) -> dict[str, int]:
    parts: dict[str, int] = {}
    for at, name in enumerate(raw.columns):
        if name.lower() == "period":  # it holds M03 or Q1
            name = {"M": "month", "Q": "quarter"}.get(str(raw.iat[0, at])[:1], name)
        free = (
            part for part, names in CALENDAR.items() if part not in parts and names.fullmatch(name)
        )
        if kinds[at] in ("number", "text") and (part := next(free, None)):
            parts[part] = at
        elif kinds[at] == "text" and _is_time_of_day(raw.iloc[:, at]):
            parts.setdefault("clock", at)
    if not any(raw.columns) and kinds[:3] == ["number"] * 3 and len(kinds) > 3 and len(raw) > 2:
        return {"year": 0, "month": 1, "day": 2}
    return parts


def _is_time_of_day(column: pd.Series) -> bool:
    """Times of day repeat, unlike durations such as lap times."""
    first = as_texts(column.iloc[:1]).item()
    return bool(re.fullmatch(CLOCK, first)) and 2 * column.nunique() <= len(column)


def split_dates(raw: pd.DataFrame, parts: dict[str, int]) -> Iterator[Dated]:
    """A year with a month and perhaps a day, or with a day of the year, a week or a quarter."""
    for units in (["month", "day"], ["yearday"], ["week"], ["month"], ["quarter"]):
        if not {"year", *units} <= set(parts):
            continue
        cells = pd.DataFrame({unit: _part(raw.iloc[:, parts[unit]]) for unit in ["year", *units]})
        valid = (cells % 1 == 0).all(axis=None) and cells.iloc[:, 1:].stack().between(0, 366).all()
        if not valid or not cells["year"].between(1600, 2200).all():
            continue
        if "week" in units:
            dates = week_starts(cells["year"], cells["week"]).where(cells["week"] <= 53)
        else:
            month = cells.get("month", 3 * cells.get("quarter", 1) - 2)
            day = {"year": cells["year"], "month": month, "day": cells.get("day", 1)}
            dates = pd.to_datetime(pd.DataFrame(day), errors="coerce")
            dates += pd.to_timedelta(cells.get("yearday", 1) - 1, unit="D")
            dates = dates.where(dates.dt.year == cells["year"])
        if dates.notna().all() and (any(raw.columns) or direction(dates)):
            if not any(raw.columns):
                notify("Columns 0 to 2 were read as dates. To play them, name them in columns=.")
            yield dates, {parts[unit] for unit in cells}
            return
        if any(raw.columns) and dates.notna().mean() > 0.5:
            raise ValueError(f"Row {dates.isna().idxmax()} has no such date. Correct or remove it.")


def _part(column: pd.Series) -> pd.Series:
    """A part of a date as a number, also where it is written as "Mar", "M03", "Q1" or "22 - 23"."""
    if column.dtype.kind in "iuf":
        return column.astype(float)
    texts = as_texts(column)
    starts = texts.str.lstrip("MQW").str.replace(_END_OF_SPAN, "", regex=True)
    numbers = pd.to_numeric(starts, errors="coerce").astype(float)
    return numbers.fillna(texts.map(month_numbers(texts.unique()[:100].tolist())).astype(float))


def with_time(raw: pd.DataFrame, dates: pd.Series, used: set[int], parts: dict[str, int]) -> Dated:
    """Add the time of day, but only if dates repeat: in a daily table, HR is a ticker."""
    if not dates.duplicated().any() or not dates.equals(dates.dt.normalize()):
        return dates, used
    if (at := parts.get("clock")) is not None and at not in used:
        times = as_texts(raw.iloc[:, at])
        if times.str.fullmatch(r"\d{1,6}").all():  # 930 or 93000
            digits = times.str.zfill(4 if times.str.len().max() <= 4 else 6)
            times = digits.str.replace(r"(\d\d)(?=\d)", r"\1:", regex=True)
        if times.str.fullmatch(CLOCK).all():
            texts = dates.astype(str) + " " + times
            joined = pd.to_datetime(texts, format="mixed", errors="coerce")
            return (joined, used | {at}) if joined.notna().all() else (dates, used)
    for unit, most in _MAXIMA.items():
        count = _part(raw.iloc[:, parts[unit]]) if unit in parts else None
        if count is None or not count.isin(range(most + 1)).all():
            break
        dates, used = dates + pd.to_timedelta(count, unit=unit), used | {parts[unit]}
    return dates, used
