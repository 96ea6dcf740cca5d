"""Chooses a sheet of a workbook, and writes it as text."""

import csv
import io
import itertools
from typing import Any

from hypercube_env.messages import listing, notify, suggest
from hypercube_env.tables.io.workbooks import Sheets, open_workbook
from hypercube_env.tables.text.cell_types import is_number
from hypercube_env.tables.text.dialect import vote_on_decimal


def sheet_as_text(data: bytes, decimal: str | None, sheet: str | int | None) -> tuple[str, str]:
    """The chosen sheet, or else the first with numbers, tab-separated, and its decimal mark.

    From here on a sheet is read like any text file, with the same row numbers.
    """
    with open_workbook(data, sheet) as sheets:
        rows, others = _first_sheet(sheets if sheet is None else _only(sheets, sheet))
    if others:
        notify(
            f"Only the first sheet with rows of numbers was read. Left out: {listing(others)}. "
            "To read another, pass sheet=."
        )
    mark = decimal or vote_on_decimal(cell for row in rows for cell in row)
    width = max(map(len, rows), default=0)
    rows = [row + [None] * (width - len(row)) if row else [] for row in rows]
    out = io.StringIO()
    csv.writer(out, delimiter="\t", lineterminator="\n").writerows(
        [repr(cell).replace(".", mark) if isinstance(cell, float) else cell for cell in row]
        for row in rows
    )
    return out.getvalue(), mark


def _only(sheets: Sheets, sheet: str | int) -> Sheets:
    """A string of digits is a number unless a sheet has that name, as flags give only strings."""
    numbered = {str(at): name for at, name in enumerate(sheets)}
    name = sheet if isinstance(sheet, str) and sheet in sheets else numbered.get(str(sheet))
    if name is None:
        near = suggest(str(sheet), sheets)
        raise ValueError(f"There is no sheet {sheet!r}. {near} Their numbers start at 0.")
    return {name: sheets[name]}


def _first_sheet(sheets: Sheets) -> tuple[list[list[Any]], list[str]]:
    """If no sheet has numbers, the first that is filled may still have True and False."""
    others: list[str] = []
    spare: list[list[Any]] = []
    rest = iter(sheets.items())
    for title, sheet in rest:
        rows = list(map(list, sheet))
        numbered = (row for row in rows if any(is_number(str(cell)) for cell in row))
        if len(list(itertools.islice(numbered, 2))) == 2 or len(sheets) == 1:
            return rows, others + [later for later, cells in rest if any(cells)]
        if any(rows):
            others.append(title)
            spare = spare or rows
    return spare, others[1:]
