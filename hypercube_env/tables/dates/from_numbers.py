"""Parses dates that are written as one number."""

import numpy as np
import pandas as pd

from hypercube_env.tables.dates.row_order import direction
from hypercube_env.tables.text.vocabulary import AMOUNT_NAME, DATE_NAME, TIME_NAME

_MIN_YEARS = 6
_UNITS = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
_MONTH = pd.Timedelta(days=32)


def numeric_dates(column: pd.Series) -> pd.Series | None:
    """Dates that look like numbers: 20240131, 202401, 2024, spreadsheet days or Unix time."""
    if column.dtype.kind not in "iuf" or column.isna().any() or not np.isfinite(column).all():
        return None
    name = str(column.name)
    named = bool(DATE_NAME.fullmatch(name))
    low, high = column.min(), column.max()
    digits = len(str(int(low)))
    if digits in range(4, 15, 2) and low > 0 and high < 10**digits and (column % 1 == 0).all():
        stepwise = digits > 4 or (column.diff().abs().iloc[1:] == 1).all()
        if named or not name or digits > 10 or (stepwise and len(column) >= _MIN_YEARS):
            form = "%Y%m%d%H%M%S"[: digits - 2]
            dates = pd.to_datetime(column.astype("int64").astype(str), format=form, errors="coerce")
            earliest = 1600 if digits < 10 else 1950  # 1701010100 is Unix time
            in_order = named or direction(dates.drop_duplicates())
            if dates.dt.year.between(earliest, 2200).all() and in_order:
                return dates
    if named and low >= 10_000 and high < 80_000:
        return pd.to_datetime(column, unit="D", origin="1899-12-30")
    dates = _unix_time(column)
    if dates is None or named:
        return dates
    # Without a date's name, the values must be monotonic, in small steps of whole minutes.
    distinct = dates.drop_duplicates()
    recent = (not name or TIME_NAME.fullmatch(name)) and dates.min().year > 2000
    ticks = recent or dates.equals(dates.dt.floor("min"))
    small = distinct.diff().abs().median() < _MONTH
    return dates if ticks and small and ((recent and name) or direction(distinct)) else None


def may_be_amounts(column: pd.Series, dates: pd.Series) -> bool:
    """Whether the dates may be amounts, as 2024, 45321 and 1700000000 may, but not 20240131."""
    name, high = str(column.name), column.max()
    if AMOUNT_NAME.fullmatch(name) and high < 1e5:
        return high >= 1e4 or not (
            name.lower().endswith("year") or direction(dates.drop_duplicates())
        )
    if DATE_NAME.fullmatch(name) or TIME_NAME.fullmatch(name):
        return False
    return high >= 1e8 or (bool(name) and high < 1e4)


def is_extra_timestamp(column: pd.Series, dates: pd.Series) -> bool:
    """Whether a column is Unix time close to the dates, such as a candle's end."""
    if column.dtype.kind not in "iuf" or len(column) < 2 or _unix_time(column.iloc[:1]) is None:
        return False
    if (times := _unix_time(column)) is None:
        return False
    apart = (times.dt.as_unit("s") - dates.dt.as_unit("s")).abs()
    return bool(apart.max() < _MONTH and apart.max() - apart.min() < pd.Timedelta(days=4))


def looks_like_timestamps(column: pd.Series) -> bool:
    """Whether a column, in any order, is Unix time from 1990 to 2039 and is not named otherwise."""
    name = str(column.name)
    timed = name.isdecimal() or TIME_NAME.fullmatch(name) or DATE_NAME.fullmatch(name)
    times = _unix_time(column) if timed else None
    return times is not None and bool(times.dropna().dt.year.between(1990, 2039).all())


def _unix_time(column: pd.Series) -> pd.Series | None:
    values = column.to_numpy(float, na_value=np.nan)
    low, high = np.fmin.reduce(values, initial=np.nan), np.fmax.reduce(values, initial=np.nan)
    units = (unit for unit, size in _UNITS.items() if low >= 1e8 * size and high < 5e9 * size)
    return pd.to_datetime(column, unit=unit) if (unit := next(units, None)) else None
