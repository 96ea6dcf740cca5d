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

    You need ``decimal``, ``dayfirst``, ``header``, ``encoding`` and ``items`` only if the reader
    cannot tell from the file. Whatever is dropped, reordered or counted as missing draws a warning.

    Args:
        path: CSV, TSV, text in columns, xlsx, xls, ods, npy, MATLAB's .mat, or Parquet, which needs
            the extra ``parquet``. It may be compressed with gz, bz2 or xz, or be a zip with one
            table. The content decides the format. Nothing is ever unpickled.
        columns: The names of the columns to keep, or patterns such as ``"*/Close"``. Columns
            without names are numbered from ``"0"``.
        missing: More words or numbers that mean "no value", such as -99.99.
        decimal: The decimal mark, ``"."`` or ``","``.
        dayfirst: Whether 01/02/2024 is in February.
        header: Whether the first row holds names. Pass True if the names are numbers, such as ids.
        encoding: The code page of a text file, such as ``"gbk"`` or ``"cp1250"``.
        items: Where the items are: in the ``"columns"`` or in the ``"rows"``. In long form, which
            has a row for each round and item, give the column that names the items.
        rounds: In long form, the column that names the rounds. It need not hold dates. Pass
            ``items`` with it.
        sheet: The name of a workbook's sheet, or its number among the visible ones, from 0.

    Returns:
        A DataFrame of floats, with NaN for a missing value. Any dates are its index.

    Raises:
        ValueError: For a word among numbers, a cell such as ``61.0(2.0)``, or an infinite value.
            Also for a decimal mark, an order of day and month, or a layout that has two likely
            readings. The message names the fix.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "prices.csv")
    ...     _ = path.write_text("Datum;Gold\\n13.03.2024;1.985,20\\n14.03.2024;1.990,75\\n")
    ...     frame = read_table(path)
    >>> float(frame.loc["2024-03-14", "Gold"])
    1990.75

    The reader understands these forms:

    Encodings
        UTF-8, UTF-16, UTF-32 and legacy code pages, East Asian ones included.
    Separators
        Comma, semicolon, tab, vertical bar or spaces. A quoted cell may span many lines. The
        exception is when more than eight of those lines look like rows, because they have a value
        and the table's number of cells.
    Numbers
        ``1,234.5``, ``1.234,5``, ``1 234,5``, ``1'234.5``, ``$12``, ``12 €``, ``(12)`` for -12,
        ``0.43%`` for 0.0043, and columns of volumes such as ``32.88M``. One decimal mark is chosen
        for the whole file.
    True and False
        They are 1 and 0 in a table without columns of numbers. Beside numbers they are dropped as
        labels, unless ``columns`` names them or has a pattern that matches only them.
    Missing values
        Blanks, ``NA``, ``N/A``, ``#N/A``, ``NaN``, ``null``, ``None``, ``-``, ``.``, ``…``, ``?``
        and the like. In an xls or ods file, error cells such as ``#DIV/0!`` are missing too. A row
        that has only a date is still a round.
    Around the table
        Titles, comments, footers, rows of metadata, empty rows and empty columns are dropped. If a
        file has several blocks or sheets, the first is read. If it has several MATLAB matrices, the
        largest is read.
    Headers
        A table may have no header, one row of names, or several rows. Several rows are joined into
        names such as ``MSTR/Close``.
    Dates
        ``2024-01-31``, ``31.01.2024``, ``1/31/24``, ``Jan 31, 2024``, ``20240131``, ``202401``,
        ``2024Q1``, ``2024-W05`` and the like, with or without a time. Month names are known in 32
        languages. A date may be split over columns. The rows may be in any order, and a table needs
        no dates. Fiscal years such as ``2012/13`` are not read as dates, so write the first year
        alone.
    Dates as numbers
        Years are read as dates. Unix time is read if it is the first column of numbers, or has a
        name such as ``timestamp``. A spreadsheet's day numbers are read under a name such as
        ``date``.
    Columns that are no items
        Dates, labels, and row numbers before the first item do not become items.

    A table in long form is pivoted, so that each item gets a column:

    - That happens automatically only if the items share dates. Otherwise pass ``items``.
    - The first name in ``columns`` picks the column of values. Further names can pick items, as in
      ``["accuracy", "net"]``.
    - If you pick several columns of values, the items get names such as ``net/accuracy``.
    - Rounds that are dates or numbers are sorted. Other rounds keep the order in which they first
      appear.
    - A row that appears twice counts once.
    - Two different values for the same round and item are an error. The exception is when
      ``rounds`` names a column without dates. Such values are then averaged, with a warning.

    A file can have up to 1 GiB, 5,000,000 rows, 100,000 columns and 50,000,000 cells. That also
    holds after it is unpacked or pivoted. An xlsx or ods file can unpack to 256 MiB. On Linux,
    reading an xls or ods file may use 1 GiB of memory.
    """
    from hypercube_env.tables.reader import read_file
    from hypercube_env.tables.settings import Settings

    options = (columns, missing, decimal, dayfirst, header, encoding, items, rounds, sheet)
    return read_file(path, Settings.parse(*options))
