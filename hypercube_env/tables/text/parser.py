"""Parses lines of text into a frame of raw columns, indexed by the row numbers in the file."""

import io
import itertools
import re
import warnings
from collections.abc import Collection
from typing import Any

import pandas as pd
from pandas.api.types import infer_dtype

from hypercube_env.messages import counted, listing, notify
from hypercube_env.tables.io.limits import check_size
from hypercube_env.tables.settings import Settings
from hypercube_env.tables.text.cell_types import CLOCK, is_date
from hypercube_env.tables.text.data_rows import Layout
from hypercube_env.tables.text.dialect import find_decimal, find_separator
from hypercube_env.tables.text.header import Header, find_header, warn_of_ids
from hypercube_env.tables.text.lines import SAMPLE, SPACES, Line, count_cells, is_empty, split
from hypercube_env.tables.text.unreadable import reject_other_forms
from hypercube_env.tables.text.vocabulary import ID_NAME

_BLANKS = ["", "NA", "NaN", "nan"]
_ODD_ID = re.compile(r"(?<![\w.:/-])(?:0\d+|NA)(?![\w.:/-])")
_WITH_FLOATS = ("floating", "mixed", "mixed-integer", "mixed-integer-float")
_INTEGER = re.compile(r"-?\d{1,15}(?:[.,]0*)?")
_VERSION = re.compile(r"\d+(?:[.,]\d+)?")
_SPACED_DATE = re.compile(
    rf"(?<!\S)(?:(?:\d\d?\.? )?[^\W\d_]{{3,12}}\.? (?:\d\d?, ?|\d\d? )?\d{{4}}(?: {CLOCK})?"
    rf"|\S+ {CLOCK}\S*)(?!\S)"
)


class _Rows(io.TextIOBase):
    """Hands pandas the rows a few at a time, which spares two copies of the whole file."""

    def __init__(self, rows: list[Line]) -> None:
        self.rows = iter(rows)

    def read(self, size: int | None = -1) -> str:
        """``size`` is ignored: pandas takes any length, and reads until it gets no more."""
        return "\n".join([*(row.text for row in itertools.islice(self.rows, 256)), ""])


def parse_lines(
    lines: list[Line], settings: Settings, separator: str | None = None
) -> tuple[pd.DataFrame, str]:
    """The raw columns and the decimal mark. Columns that are not plain numbers stay text."""
    reject_other_forms(lines)
    separator = separator or find_separator(lines, settings.decimal)
    if separator == SPACES:
        lines = _quote_spaced_dates(lines)
    check_size(1, max(count_cells(line.text, separator) for line in lines[:1000]))
    layout = Layout(lines, separator, settings.missing_words)
    header = find_header(layout, settings.header)
    width = _width(layout, header.names)
    check_size(len(layout.rows), width)
    _warn_of_skipped(lines, layout.rows, header)
    decimal = settings.decimal or find_decimal(layout.rows, separator)
    if settings.header is None and not header.names:
        warn_of_ids(layout, decimal)

    quoted = any('"' in row.text for row in layout.rows)
    ids = _id_columns(layout, header.names, settings.items)
    blanks = {at: [""] if at in ids else _BLANKS for at in range(width)} if ids else _BLANKS

    def read(**options: Any) -> pd.DataFrame:
        return pd.read_csv(
            _Rows(layout.rows),
            sep=r"\s+" if separator == SPACES else separator,
            decimal=decimal,
            names=range(width),
            index_col=False,
            # This slows the parser, and only quoted cells need it. Others are stripped later.
            skipinitialspace=quoted or f"{separator} " in layout.rows[0].text,
            keep_default_na=False,
            na_values=blanks,
            **options,
        )

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)  # mixed columns are read later
        raw = read(dtype=dict.fromkeys(ids, str))
    if len(raw) != len(layout.rows):
        raise ValueError(
            "A quotation mark is never closed, or is closed only after many lines that look like "
            "rows. Remove it, or write its cell on one line."
        )
    for at, name in enumerate(header.names or map(str, range(width))):
        # pandas reads both 3.1 and 3.10 as one float, so labels get a second look, as text.
        if name in (settings.items, settings.rounds) and infer_dtype(raw[at]) in _WITH_FLOATS:
            typed = read(usecols=[at], dtype=str)[at].str.strip()
            if (_are_names if name == settings.items else _are_versions)(typed.dropna().unique()):
                raw[at] = typed
    raw.index = pd.Index([row.number for row in layout.rows])
    raw.columns = pd.Index(header.names + [""] * (width - len(header.names)))
    return raw, decimal


def _quote_spaced_dates(lines: list[Line]) -> list[Line]:
    """Keep ``5 Jan 2024`` and ``2024-01-05 10:00`` in one cell when spaces separate cells."""

    def quoted(text: str) -> str:
        return _SPACED_DATE.sub(lambda date: f'"{date[0]}"' if is_date(date[0]) else date[0], text)

    if all(quoted(line.text) == line.text for line in lines[:SAMPLE]):
        return lines
    return [Line(line.number, quoted(line.text)) for line in lines]


def _id_columns(layout: Layout, names: list[str], items: str | None) -> list[int]:
    """The columns that name items, if pandas would change a name: 000001 to 1, or NA to nothing."""
    ids = [at for at, name in enumerate(names) if name == items or ID_NAME.fullmatch(name)]
    found = (row for row in layout.rows if ids and _ODD_ID.search(row.text))
    sample = [split(row.text, layout.separator) for row in itertools.islice(found, SAMPLE)]
    return [
        at for at in ids if any(_ODD_ID.fullmatch(c) for row in sample for c in row[at : at + 1])
    ]


def _are_names(cells: Collection[str]) -> bool:
    """Whether to keep the spelling. pandas writes the id 7203 as 7203.0 if another is missing."""
    return not all(map(_INTEGER.fullmatch, cells))


def _are_versions(cells: Collection[str]) -> bool:
    """Whether they are like 1.9 and 1.10. Numbers are either all padded with zeros, or none is."""
    if not all(map(_VERSION.fullmatch, cells)):
        return False
    ends = {cell.replace(",", ".").partition(".")[2] for cell in cells} - {""}
    padded = any(end.endswith("0") and end.strip("0") for end in ends)
    return padded and len(set(map(len, ends))) > 1


def _width(layout: Layout, names: list[str]) -> int:
    """The number of columns. A row whose cells may be in the wrong columns is an error."""
    rows, separator = layout.rows, layout.separator
    counts = [count_cells(row.text, separator) for row in rows]
    expected = len(names) or layout.shape.width
    if min(counts) == max(counts) == expected:
        return expected
    needed = max((at + 1 for at, name in enumerate(names) if name), default=expected)
    for row, count in zip(rows, counts, strict=True):
        if count > needed and any(split(row.text, separator)[needed:]):
            fix = "Quote any cell that holds the separator, and give every column a name."
        elif count < needed and (separator == SPACES or not names):
            fix = "Write NA where a value is missing."
        else:
            continue
        raise ValueError(
            f"Row {row.number} has {counted(count, 'cell')} where the table has {needed}: "
            f"{row.text[:60]!r}. {fix}"
        )
    short = [row.number for row, count in zip(rows, counts, strict=True) if count < needed]
    if short and (len(short) < len(rows) or min(counts) < max(counts)):  # else a column is empty
        notify(f"Rows that end early lack their last values: {listing(short)}. Check the file.")
    return max(*counts, expected)


def _warn_of_skipped(lines: list[Line], rows: list[Line], header: Header) -> None:
    used = {line.number for line in rows} | {line.number for line in header.lines}
    first, last = rows[0].number, rows[-1].number
    unused = [line for line in lines if line.number not in used]
    skipped = [line for line in unused if not is_empty(line.text)]
    places = {
        "above the table": [line for line in skipped if line.number < first],
        "of comment within the table": [line for line in skipped if first < line.number < last],
        "below the first block of values": [line for line in skipped if line.number > last],
    }
    notes = [
        f"{counted(len(found), 'line')} {place}, from row {found[0].number} "
        f"({found[0].text.strip()[:50]!r})"
        for place, found in places.items()
        if found
    ]
    if empty := sum(first < line.number < last and is_empty(line.text) for line in unused):
        notes.append(counted(empty, "empty row"))
    if notes:
        notify(f"Dropped {'; '.join(notes)}.")
