"""The two formats that are not text: xlsx and npy."""

import csv
import io
import itertools
import math
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np

from hypercube_env.arrays import Array
from hypercube_env.options import listing, notify
from hypercube_env.tables.cells import is_number
from hypercube_env.tables.dialect import vote_on_decimal
from hypercube_env.tables.files import MAX_CELLS, check_size

MAX_UNPACKED = 2**28


def load_npy(data: bytes) -> Array:
    file = io.BytesIO(data)
    npy = np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if dtype.kind not in "biuf":
        raise ValueError(f"The array holds {dtype}, and is never unpickled. Save it as floats.")
    if math.prod(shape) > MAX_CELLS:
        raise ValueError(f"The array is over the limit of {MAX_CELLS:,} cells. Save a part of it.")
    return np.load(io.BytesIO(data), allow_pickle=False)


def sheet_as_text(data: bytes, decimal: str | None) -> tuple[str, str]:
    """The first sheet with rows of numbers, tab-separated, and its decimal mark.

    From here on a sheet is read like any text file, with the same row numbers.
    """
    try:
        rows, others = _first_sheet(data)
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError, TypeError) as error:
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


def _first_sheet(data: bytes) -> tuple[list[list[Any]], list[str]]:
    import openpyxl

    # zipfile never unpacks more than a member declares, so the declared sizes can be trusted.
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            raise ValueError(
                f"The xlsx unpacks to over the limit of {MAX_UNPACKED >> 20} MiB. Save it as CSV."
            )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which we do not read
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        for sheet in sheets:
            rows = list(_rows(sheet))
            numbered = (row for row in rows if any(is_number(str(cell)) for cell in row))
            if len(list(itertools.islice(numbered, 2))) == 2 or len(sheets) == 1:
                width = max(map(len, rows), default=0)
                padded = [row + [None] * (width - len(row)) if row else [] for row in rows]
                others = [each.title for each in sheets if each is not sheet and any(_rows(each))]
                return padded, others
    return [], []


def _rows(sheet: Any) -> Iterator[list[Any]]:
    """Rows are streamed, because pandas would fill in all that lies before one far-off cell."""
    sheet.reset_dimensions()
    width = 0
    for count, cells in enumerate(sheet.iter_rows(values_only=True), start=1):
        width = max(width, len(cells))
        check_size(count, width)
        row = list(cells)
        while row and row[-1] is None:
            row.pop()
        yield row
