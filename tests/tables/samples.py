"""The small table that most tests save in one way or another."""

import io
from pathlib import Path

import openpyxl
import pandas as pd

SMALL = Path(__file__).with_name("small")
VALUES = [[1.5, 1234.25], [-2.5, 3.0], [4.25, 0.5]]
PLAIN = "a,b\n1.5,1234.25\n-2.5,3\n4.25,0.5\n"
DATED = "date,a,b\n2024-01-30,1.5,1234.25\n2024-01-31,-2.5,3\n2024-02-01,4.25,0.5\n"
DAYS = pd.to_datetime(["2024-01-30", "2024-01-31", "2024-02-01"])
FRAME = pd.DataFrame(VALUES, columns=["a", "b"])


def workbook(*sheets):
    book = openpyxl.Workbook()
    for at, rows in enumerate(sheets):
        sheet = book.create_sheet(f"sheet {at}")
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()
