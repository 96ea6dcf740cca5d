"""The small table that most tests save in one way or another, and writers of files."""

import io
import zipfile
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


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def ods(**sheets):
    space = "urn:oasis:names:tc:opendocument:xmlns"
    spaces = " ".join(f'xmlns:{part}="{space}:{part}:1.0"' for part in ("office", "table", "text"))
    tables = "".join(
        f'<table:table table:name="{name}">{"".join(rows)}</table:table>'
        for name, rows in sheets.items()
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f"{tables}</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<a/>", "content.xml": content})


def ods_row(*cells, rows=1, columns=1):
    def cell(value):
        kind = {str: "string", pd.Timestamp: "date"}.get(type(value), "float")
        name = "value" if kind == "float" else f"{kind}-value"
        text = value.date() if kind == "date" else value
        held = "" if value is None else f'office:value-type="{kind}" office:{name}="{text}"'
        return f'<table:table-cell table:number-columns-repeated="{columns}" {held}/>'

    body = "".join(map(cell, cells))
    return f'<table:table-row table:number-rows-repeated="{rows}">{body}</table:table-row>'
