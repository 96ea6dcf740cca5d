"""From the disk to lines of text, within limits."""

import codecs
import io
import re
from pathlib import Path
from typing import NamedTuple

import charset_normalizer

from hypercube_env.options import notify

MAX_BYTES = 2**30
MAX_CELLS = 50_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 100_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file",
    b"\x1f\x8b": "compressed with gzip",
    b"PAR1": "a Parquet file",
    b"%PDF": "a PDF",
}
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"(?:[^"]|"")*+$')
_MOST_LINES_IN_A_CELL = 10


class Line(NamedTuple):
    number: int
    text: str


def check_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise ValueError(
            f"The table is over the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and "
            f"{MAX_CELLS:,} cells. Save a part of it, or pass an array as the source."
        )


def read_bytes(path: Path) -> bytes:
    if not path.exists():
        raise FileNotFoundError(f"There is no file at {path.absolute()}. Check the path.")
    if path.is_dir():
        raise ValueError("This is a folder. Name a file in it.")
    too_large = ValueError(f"The file is over the limit of {MAX_BYTES >> 20:,} MiB. Save a part.")
    if path.stat().st_size > MAX_BYTES:
        raise too_large
    with path.open("rb") as file:
        data = file.read() if path.is_file() else file.read(MAX_BYTES + 1)  # a pipe has no size
    if len(data) > MAX_BYTES:
        raise too_large
    return data


def decode(data: bytes) -> str:
    for start, what in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise ValueError(f"The file is {what}. Save it as CSV or xlsx.")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and data[:1000].count(0) > len(data[:1000]) / 4:
        encoding = "utf-16-be" if data[:1000:2].count(0) > data[1:1000:2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        encoding = _legacy_encoding(data)
        text = data.decode(encoding, errors="replace")
        notify(f"The file is not UTF-8, and was read as {encoding}. Check the column names.")
    if "\0" in text:
        raise ValueError(
            "The file has NUL bytes, so it is not text. Save the table as CSV, xlsx or npy."
        )
    return text


def split_lines(text: str) -> list[Line]:
    """Numbered lines. A quoted cell that spans several is joined into the first."""
    if "\r" in text:
        text = re.sub(r"\r\r\n|\r\n?", "\n", text)
    pieces = text.rstrip("\x1a").split("\n", MAX_ROWS + 1)
    check_size(len(pieces) - 1, 1)
    if '"' not in text:
        return list(map(Line._make, enumerate(pieces, start=1)))
    lines = []
    at = 0
    while at < len(pieces):
        end = at + 1
        if '"' in pieces[at] and pieces[at].count('"') % 2 and _OPEN_QUOTE.search(pieces[at]):
            ahead = range(end, min(at + _MOST_LINES_IN_A_CELL, len(pieces)))
            end = next((later + 1 for later in ahead if pieces[later].count('"') % 2), end)
        lines.append(Line(at + 1, " ".join(pieces[at:end])))
        at = end
    return lines


def _legacy_encoding(data: bytes) -> str:
    foreign = b"".join(line for line in io.BytesIO(data) if not line.isascii())[:100_000]
    # A few accents and currency signs are too little for statistics, and mean Western Europe.
    if not re.search(rb"[\x80-\xff]{3}", foreign):
        return "cp1252"
    guess = charset_normalizer.from_bytes(foreign).best()
    return guess.encoding if guess else "cp1252"
