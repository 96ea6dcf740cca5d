"""Turns a workbook into text: xlsx, xls or ods."""

import csv
import io
import itertools
import json
import subprocess
import sys
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from hypercube_env.messages import listing, notify
from hypercube_env.tables.archives import ZIP, check_members
from hypercube_env.tables.cells import is_number
from hypercube_env.tables.dialect import vote_on_decimal
from hypercube_env.tables.files import MAX_BYTES, check_size, check_unpacked

WORKBOOKS = (ZIP, b"\xd0\xcf\x11\xe0")
MAX_UNPACKED = 2**28
Sheets = dict[str, Iterable[Sequence[Any]]]


def sheet_as_text(data: bytes, decimal: str | None) -> tuple[str, str]:
    """The first sheet with rows of numbers, tab-separated, and its decimal mark.

    From here on a sheet is read like any text file, with the same row numbers.
    """
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which we skip
            rows, others = _first_sheet(_open(data))
    except (zipfile.BadZipFile, zlib.error, KeyError, OSError, SyntaxError, TypeError) as error:
        raise ValueError(
            f"The file is no sound xlsx ({error}). Save it again, or as CSV."
        ) from error
    if others:
        notify(f"Only the first sheet with rows of numbers was read. Left out: {listing(others)}.")
    texts = (cell for row in rows for cell in row if isinstance(cell, str))
    mark = decimal or vote_on_decimal(texts, "\t")
    out = io.StringIO()
    csv.writer(out, delimiter="\t", lineterminator="\n").writerows(
        [repr(cell).replace(".", mark) if isinstance(cell, float) else cell for cell in row]
        for row in rows
    )
    return out.getvalue(), mark


def _open(data: bytes) -> Sheets:
    """The visible sheets. openpyxl can stream, and keeps the errors that calamine blanks."""
    if data.startswith(ZIP):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_members(archive, MAX_UNPACKED)
            if "content.xml" not in archive.namelist():
                return _open_xlsx(data)
    command = [sys.executable, "-P", str(Path(__file__).with_name("calamine.py")), str(MAX_BYTES)]
    done = subprocess.run(command, input=data, capture_output=True)
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().partition("\n")[0]
        raise ValueError(
            f"The workbook is damaged, encrypted, or over the limit of {MAX_BYTES >> 20:,} MiB of "
            f"memory ({cause}). Save it as CSV or xlsx."
        )
    return json.loads(done.stdout)


def _open_xlsx(data: bytes) -> Sheets:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    for sheet in sheets:
        sheet.reset_dimensions()
    return {sheet.title: sheet.iter_rows(values_only=True) for sheet in sheets}


def _first_sheet(sheets: Sheets) -> tuple[list[list[Any]], list[str]]:
    others: list[str] = []
    rest = iter(sheets.items())
    for title, sheet in rest:
        rows = list(_rows(sheet))
        numbered = (row for row in rows if any(is_number(str(cell)) for cell in row))
        if len(list(itertools.islice(numbered, 2))) == 2 or len(sheets) == 1:
            width = max(map(len, rows), default=0)
            padded = [row + [None] * (width - len(row)) if row else [] for row in rows]
            return padded, others + [later for later, cells in rest if any(_rows(cells))]
        if any(rows):
            others.append(title)
    return [], []


def _rows(sheet: Iterable[Sequence[Any]]) -> Iterator[list[Any]]:
    """Rows are streamed, because pandas would fill in all that lies before one far-off cell."""
    width = letters = 0
    for count, cells in enumerate(sheet, start=1):
        width = max(width, len(cells))
        check_size(count, width)
        row = list(cells)
        while row and row[-1] in (None, ""):
            row.pop()
        letters += sum(len(cell) for cell in row if isinstance(cell, str))
        check_unpacked(letters, MAX_UNPACKED)  # many cells can share one long text
        yield row
