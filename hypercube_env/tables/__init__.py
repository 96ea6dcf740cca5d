"""Reads a user's table, and turns it into losses.

``reader`` leads a source through ``io``, ``text``, ``dates`` and ``shape``, each of which imports
only those before it. ``losses`` then applies the kind and the scale.

pandas loads with the first table, not with this package.
"""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


def read_table(
    path: str | os.PathLike[str],
    columns: str | Iterable[str] | None = None,
    missing: str | float | Iterable[str | float] = (),
    *,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    items: str | None = None,
    rounds: str | None = None,
    sheet: str | int | None = None,
) -> "pd.DataFrame":
    """Read a table from a file as floats, one column per item, oldest row first.

    Dates become the index. Whatever is dropped, reordered or counted as missing draws a warning.

    Args:
        path: Text, a workbook, or a Parquet, npy or MATLAB file. It may be compressed.
        columns: Names, or patterns such as ``"*/Close"``, of the columns to keep.
        missing: Words or numbers that mean "no value", besides the usual ones.
        decimal: ``"."`` or ``","``, for a file that does not show which it uses.
        dayfirst: Whether 01/02/2024 is in February, for a file that does not show it.
        header: Whether the first row holds names, for a file that does not show it.
        encoding: The code page of a text file, such as ``"gbk"``, if the guess is wrong.
        items: Where the items are, for a file that does not show it: in the ``"columns"``, in the
            ``"rows"``, or in long form, named by the column with this name.
        rounds: In long form, the column that names the rounds. It need not hold dates.
        sheet: The name of a workbook's sheet, or its number among the visible ones, from 0.
    """
    from hypercube_env.tables.reader import read_file
    from hypercube_env.tables.settings import Settings

    options = (columns, missing, decimal, dayfirst, header, encoding, items, rounds, sheet)
    return read_file(path, Settings.parse(*options))
