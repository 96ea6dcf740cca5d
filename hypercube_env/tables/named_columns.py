"""Reads a table whose columns have names, and may hold numbers, text, or True and False."""

import csv
import os
from pathlib import Path

import pandas as pd

from hypercube_env.messages import counted, notify, suggest
from hypercube_env.tables.io.archives import unpack
from hypercube_env.tables.io.binary_formats import load_parquet
from hypercube_env.tables.io.encodings import decode
from hypercube_env.tables.io.limits import check_size, read_bytes
from hypercube_env.tables.io.workbooks import WORKBOOKS
from hypercube_env.tables.settings import Settings
from hypercube_env.tables.text.cell_types import FLAGS, is_flag, to_number
from hypercube_env.tables.text.dialect import find_decimal, find_separator, vote_on_decimal
from hypercube_env.tables.text.lines import SAMPLE, SPACES, Line, is_empty, split, split_lines
from hypercube_env.tables.text.sheets import sheet_as_text

# Other words for no value, such as "none", are often the values of options.
BLANKS = ("", "NA", "N/A", "#N/A", "NaN", "nan")


def read_named_columns(source: object, settings: Settings) -> pd.DataFrame:
    """The line of names is the first with ``settings.target``. A file's rows keep their numbers."""
    if isinstance(source, pd.DataFrame):
        frame, decimal = source.rename(columns=str), settings.decimal
    elif isinstance(source, str | os.PathLike):
        frame, decimal = _read_file(Path(source).expanduser(), settings)
    else:
        raise ValueError(f"source is a path or a DataFrame, not a {type(source).__name__}.")
    if len(twice := frame.columns[frame.columns.duplicated()]):
        raise ValueError(f"Two columns have the name {twice[0]!r}. Rename one.")
    if settings.target not in frame:
        raise _no_target(settings, list(frame))
    if frame.empty:
        raise ValueError("The table has no rows.")
    texts = (cell for _, column in frame.items() if column.dtype.kind == "O" for cell in column)
    decimal = decimal or vote_on_decimal(texts)
    return pd.DataFrame({name: _typed(column, decimal) for name, column in frame.items()})


def _read_file(path: Path, settings: Settings) -> tuple[pd.DataFrame, str | None]:
    data, decimal = unpack(read_bytes(path)), settings.decimal
    if data.startswith(b"PAR1\x15"):
        return load_parquet(data).rename(columns=str), decimal
    if data.startswith(WORKBOOKS):
        text, decimal = sheet_as_text(data, decimal, settings.sheet)
    else:
        text, _ = decode(data, settings.encoding)
    lines = [line for line in split_lines(text) if not is_empty(line.text)]
    at, separator = _find_names(lines, settings)
    if at:
        notify(f"Dropped {counted(at, 'line')} above the table ({lines[0].text.strip()[:50]!r}).")
    names, rows = split(lines[at].text, separator), lines[at + 1 :]
    check_size(len(rows), len(names))
    frame = pd.DataFrame(_cells(rows, separator, len(names)), [row.number for row in rows], None)
    frame = frame.reindex(columns=range(len(names)))
    frame.columns = pd.Index([name or f"column {place}" for place, name in enumerate(names, 1)])
    return frame, decimal or find_decimal(rows, separator)


def _find_names(lines: list[Line], settings: Settings) -> tuple[int, str]:
    """The line that has the target as one of several cells, and the mark between those."""
    for marks in ("\t;,|", SPACES):  # a title is a line of words too
        for at, line in enumerate(lines[:SAMPLE]):
            for mark in marks:
                cells = split(line.text, mark)
                if settings.target in cells and sum(map(bool, cells)) > 1:
                    return at, mark
    if not lines:
        raise ValueError("The file is empty.")
    separator = find_separator(lines, settings.decimal)
    raise _no_target(settings, max((split(each.text, separator) for each in lines[:5]), key=len))


def _cells(rows: list[Line], separator: str, width: int) -> list[list[str]]:
    texts = [row.text for row in rows]
    if separator == SPACES or any('"' in text for text in texts):
        table = [split(text, separator) for text in texts]
    else:  # which is several times faster
        table = list(csv.reader(texts, delimiter=separator))
    for row, cells in zip(rows, table, strict=True):
        if len(cells) < width or "".join(cells[width:]).strip():
            raise ValueError(
                f"Row {row.number} has {counted(len(cells), 'cell')} where the table has {width}: "
                f"{row.text[:60]!r}. Remove it if it is a note. Quote a cell with the separator."
            )
    return table


def _typed(column: pd.Series, decimal: str) -> pd.Series:
    """Numbers if all its cells are, and likewise True and False. Otherwise it stays text."""
    if column.dtype.kind in "biuf":
        return column
    codes, cells = pd.factorize(column.astype(object).map(str, na_action="ignore"))
    texts = [None if cell.strip() in BLANKS else cell.strip() for cell in cells]
    numbers = [text and to_number(text, decimal) for text in texts]
    values: list[object] = list(texts)
    if numbers.count(None) == texts.count(None):
        values = list(numbers)
    elif all(is_flag(text) for text in texts if text):
        values = [text and FLAGS[text.lower()] == "1" for text in texts]
    return (
        pd.Series([*values, None], dtype=object).take(codes).infer_objects().set_axis(column.index)
    )


def _no_target(settings: Settings, names: list[str]) -> ValueError:
    hint = suggest(str(settings.target), names)
    return ValueError(f"The table has no column {settings.target!r} beside others. {hint}")
