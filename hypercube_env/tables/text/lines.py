"""Splits a text into lines, and a line into cells."""

import csv
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from hypercube_env.tables.io.limits import MAX_ROWS, check_size
from hypercube_env.tables.text.cell_types import is_flag, is_value

SAMPLE = 200
SPACES = " "

_QUOTED = re.compile(r'"[^"]*"')
_SPACED_CELL = re.compile(r'"[^"]*"(?!\S)|\S+')
_CELL = {mark: re.compile(rf' *"[^"]*" *|[^{mark}]+') for mark in "\t;|,"} | {SPACES: _SPACED_CELL}
_COMMENT = re.compile(r"\s*(?:#(?![Nn]/?[AV]|[A-Z/0]+[!?]|[,;\t])|//|% |```)")
_EMPTY = re.compile(r'[\s,;|"]*|[-=+:|,;\s]*?(?:---|===)[-=+:|,;\s]*+')
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t|] *)"(?:[^"]|"")*+$')
# With more rows before the next quote, both quotes are taken for stray ones.
_MAX_ROWS_IN_A_CELL = 8


class Line(NamedTuple):
    number: int
    text: str


def split_lines(text: str) -> list[Line]:
    """The numbered lines. Lines that one quoted cell spans are joined."""
    if "\r" in text:
        text = re.sub(r"\r\r\n|\r\n?", "\n", text)
    pieces = text.rstrip("\x1a").split("\n", MAX_ROWS + 1)
    check_size(len(pieces) - 1, 1)
    if '"' not in text:
        return list(map(Line._make, enumerate(pieces, start=1)))
    lines: list[Line] = []
    at = 0
    while at < len(pieces):
        end = at + 1
        if '"' in pieces[at] and pieces[at].count('"') % 2 and _OPEN_QUOTE.search(pieces[at]):
            ahead = range(end, len(pieces))
            last = next((later for later in ahead if pieces[later].count('"') % 2), at)
            models = [" ".join(pieces[at : last + 1]), *(line.text for line in lines[-1:])]
            if last - end <= _MAX_ROWS_IN_A_CELL or not _are_rows(pieces[end:last], models):
                end = last + 1
        lines.append(Line(at + 1, " ".join(pieces[at:end])))
        at = end
    return lines


def _are_rows(texts: list[str], models: list[str]) -> bool:
    """Whether too many lines for one cell have a value, and as many cells as a row nearby."""
    widths = {(mark, count_cells(model, mark)) for mark in _CELL for model in models}
    rows = (
        text
        for text in texts
        for mark, width in widths
        if count_cells(text, mark) == width > 1
        and any(is_value(cell) or is_flag(cell) for cell in filled_cells(text, mark))
    )
    return any(itertools.islice(rows, _MAX_ROWS_IN_A_CELL, None))


def split(text: str, separator: str) -> list[str]:
    if separator == SPACES:
        return [cell.strip('"').strip() for cell in _SPACED_CELL.findall(text)]
    try:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        raise ValueError(f"A cell is far too long for a table: {text[:30]!r}...") from None
    return [cell.strip() for cell in cells]


def filled_cells(text: str, separator: str) -> Iterator[str]:
    """The cells that are not empty. They come lazily, as callers often need only the first."""
    for match in _CELL[separator].finditer(text):
        if cell := match[0].strip().strip('"').strip():
            yield cell


def count_cells(text: str, separator: str) -> int:
    bare = _QUOTED.sub("x", text) if '"' in text else text
    return len(bare.split()) if separator == SPACES else bare.count(separator) + 1


def is_comment(text: str) -> bool:
    return bool(_COMMENT.match(text))


def is_empty(text: str) -> bool:
    """Whether the line is blank, holds only separators, or is a ruled line."""
    return bool(_EMPTY.fullmatch(text))
