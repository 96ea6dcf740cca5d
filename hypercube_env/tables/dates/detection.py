"""Chooses the columns that date the rows."""

from collections.abc import Iterator

import pandas as pd

from hypercube_env.messages import notify
from hypercube_env.tables.dates.from_columns import Dated, calendar_columns, split_dates, with_time
from hypercube_env.tables.dates.from_numbers import may_be_amounts, numeric_dates
from hypercube_env.tables.dates.from_text import LONG_FORM_REPEATS, as_texts, parse_dates
from hypercube_env.tables.settings import Settings
from hypercube_env.tables.text.cell_types import CLOCK
from hypercube_env.tables.text.vocabulary import DATE_NAME

_TIME_SPAN = f"{CLOCK}(?: ?[-\u2013] ?{CLOCK})?"


def find_dates(raw: pd.DataFrame, kinds: list[str], settings: Settings) -> Dated | None:
    """The dates, if there are any, and the columns that they came from."""
    parts = calendar_columns(raw, kinds)
    constant = None
    for dates, used in _candidates(raw, kinds, parts, settings):
        dates, used = with_time(raw, dates, used, parts)
        if dates.min() < dates.max() or len(raw) == 1:
            return dates, used
        constant = constant or (dates, used)  # it may only be the day of the export
    return constant


def _candidates(
    raw: pd.DataFrame, kinds: list[str], parts: dict[str, int], settings: Settings
) -> Iterator[Dated]:
    written = [at for at, kind in enumerate(kinds) if kind == "date"]
    if written[1:] and raw.iloc[:, written[0]].duplicated().mean() > LONG_FORM_REPEATS:
        # The first date may describe the items, such as the day on which each was listed.
        written.sort(key=lambda at: raw.columns[at].lower() != "date")
    for at in written:
        column, used = raw.iloc[:, at], {at}
        if kinds[at + 1 : at + 2] == ["text"]:
            times = as_texts(raw.iloc[:, at + 1])
            if times.str.fullmatch(_TIME_SPAN).all():
                days = as_texts(column).str.removesuffix(" 00:00:00")
                column, used = (days + " " + times).rename(column.name), {at, at + 1}
        if column.count() == len(raw) or at == written[0]:
            yield parse_dates(column, settings.dayfirst), used
    yield from split_dates(raw, parts)
    numbers = [at for at, kind in enumerate(kinds) if kind in ("number", "asked")]
    for at in numbers if len(numbers) > 1 else []:
        column = raw.iloc[:, at]
        named = DATE_NAME.fullmatch(raw.columns[at])
        eligible = kinds[at] == "number" and (named or (at == numbers[0] and not written))
        if eligible and (dates := numeric_dates(column)) is not None:
            if not settings.columns and may_be_amounts(column, dates):
                notify(
                    f"Column {column.name or at!r} was read as dates. If it is an item, name it "
                    "in columns=."
                )
            yield dates, {at}
