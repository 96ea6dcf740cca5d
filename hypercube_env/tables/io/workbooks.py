"""Reads the sheets of a workbook: xlsx, xls or ods."""

import io
import json
import subprocess
import sys
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hypercube_env.tables.io.archives import ZIP, check_members
from hypercube_env.tables.io.limits import MAX_BYTES, check_size, check_unpacked, damaged

WORKBOOKS = (ZIP, b"\xd0\xcf\x11\xe0")
MAX_UNPACKED = 2**28
Sheets = dict[str, Iterable[Sequence[Any]]]


@contextmanager
def open_workbook(data: bytes, sheet: str | int | None) -> Iterator[Sheets]:
    """The visible sheets by name. Their rows are read on demand, within the ``with`` block."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which we skip
            yield {name: _rows(rows) for name, rows in _open(data, sheet).items()}
    except (zipfile.BadZipFile, zlib.error, KeyError, OSError, SyntaxError, TypeError) as error:
        raise damaged("xlsx", error) from error


def _open(data: bytes, sheet: str | int | None) -> Sheets:
    """An xlsx goes to openpyxl, which streams rows and keeps the errors that calamine blanks."""
    if data.startswith(ZIP):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_members(archive, MAX_UNPACKED)
            if "content.xml" not in archive.namelist():
                return _open_xlsx(data)
    # All sheets count towards the script's limit on memory, even if only one is wanted.
    script = Path(__file__).with_name("calamine_script.py")
    arguments = [str(each) for each in (script, MAX_BYTES, sheet) if each is not None]
    done = subprocess.run([sys.executable, "-P", *arguments], input=data, capture_output=True)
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


def _rows(sheet: Iterable[Sequence[Any]]) -> Iterator[list[Any]]:
    """Stream the rows within the limits: one far-off cell can make a sheet huge."""
    width = letters = 0
    for count, cells in enumerate(sheet, start=1):
        width = max(width, len(cells))
        check_size(count, width, "Delete far-off cells, or read only one sheet with sheet=.")
        row = list(cells)
        while row and row[-1] in (None, ""):
            row.pop()
        letters += sum(len(cell) for cell in row if isinstance(cell, str))
        check_unpacked(letters, MAX_UNPACKED)  # many cells can share one long text
        yield row
