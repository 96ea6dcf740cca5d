"""Finds the rows of the table among titles, comments, footers and further blocks."""

import itertools
import re
from collections import Counter
from typing import NamedTuple

from hypercube_env.tables.text.cell_types import (
    is_date,
    is_flag,
    is_number,
    is_value,
    is_word,
    name_as_date,
)
from hypercube_env.tables.text.lines import SAMPLE, Line, filled_cells, is_comment, is_empty, split
from hypercube_env.tables.text.unreadable import reject_annotated
from hypercube_env.tables.text.vocabulary import DATE_NAME

_PLAIN_NUMBER = re.compile(r" *-?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?")
_DASHES = re.compile(r'[\s,;|"]*-[-\s,;|"]*')
_ROW = re.compile(r'(?:^|[\t,;|]|  )[ "]*-?\d')
_MISTYPED = re.compile(r"\d|.*\d[-./ ]\w+[-./ ]\d|.*\d{4}$")
_FLAG = re.compile("true|false", re.IGNORECASE)
_MAX_HEADER_ROWS = 5
_TOTAL = re.compile(
    r"(?:grand )?(?:totals?|sum|summe|gesamt|average|avg|mean|median|min|max|std|count)\b|.*:$",
    re.IGNORECASE,
)


class Shape(NamedTuple):
    """What the rows of one table have in common."""

    width: int
    date_column: int | None
    labelled: bool


def _without_dashes_on_top(lines: list[Line]) -> list[Line]:
    """Among the rows, "-,-" is a round without values. Above them it is a row of units."""
    first = next((at for at, line in enumerate(lines) if _ROW.search(line.text)), 0)
    return [line for line in lines[:first] if not _DASHES.fullmatch(line.text)] + lines[first:]


class Layout:
    """The first block of values in a file: its ``rows``, and the lines ``above`` them."""

    def __init__(self, lines: list[Line], separator: str, missing: frozenset[str]) -> None:
        self.lines = lines = _without_dashes_on_top(lines)
        self.separator = separator
        self.missing = missing
        self.flags = self._flag_columns()
        typical, self.shape = self._first_typical_row()
        if notes := self._metadata(typical):
            self.lines = lines = lines[: notes.start] + lines[notes.stop :]
            typical -= len(notes)
        start = self._start(typical)
        self.above = lines[:start]
        self.rows = self._block(start, typical)
        while len(self.rows) > 1 and self._is_footer(self.rows[-1].text):
            self.rows.pop()

    def has_values(self, text: str) -> bool:
        if _PLAIN_NUMBER.fullmatch(text, text.rfind(self.separator) + 1):
            # Nearly every line of a large file takes this fast path.
            return text[0].isdigit() or not is_comment(text)
        if is_empty(text) or is_comment(text):
            return False
        only_missing = True
        for cell in filled_cells(text, self.separator):
            if is_value(cell):
                return True
            only_missing &= cell.lower() in self.missing
        return only_missing or self._count_flags(text) > 0

    def _flag_columns(self) -> list[int]:
        """The columns in which most cells are True or False."""
        votes: Counter[int] = Counter()
        texts = [line.text for line in self.lines[:SAMPLE] if not is_comment(line.text)]
        for text in texts if any(map(_FLAG.search, texts)) else []:
            for at, cell in enumerate(split(text, self.separator)):
                votes[at] += 1 if is_flag(cell) else -(cell.lower() not in self.missing)
        return list(+votes)

    def _count_flags(self, text: str) -> int:
        """None count in a line such as "true,predicted", which names the columns of flags."""
        cells = split(text, self.separator) if self.flags else []
        given = [
            c for at in self.flags for c in cells[at : at + 1] if c.lower() not in self.missing
        ]
        return len(given) if all(map(is_flag, given)) else 0

    def _shape_of(self, text: str) -> Shape:
        cells = split(text, self.separator)
        others = (at for at, cell in enumerate(cells) if not _PLAIN_NUMBER.fullmatch(cell))
        date_column = next((at for at in others if is_date(cells[at])), None)
        first = next(filter(None, cells), "")
        labelled = is_word(first) and first.lower() not in self.missing and not is_flag(first)
        return Shape(len(cells), date_column, labelled)

    def _first_typical_row(self) -> tuple[int, Shape]:
        """The first row whose shape repeats. Having numbers is not enough, as titles have too."""
        found = (at for at, line in enumerate(self.lines) if self.has_values(line.text))
        shapes = {at: self._shape_of(self.lines[at].text) for at in itertools.islice(found, SAMPLE)}
        if not shapes:
            reject_annotated(self.lines[:SAMPLE], self.separator)
            raise ValueError("The file has no rows of numbers.")
        weights: Counter[Shape] = Counter()
        for at, shape in shapes.items():
            if not shape.labelled and shapes.get(at + 1) == shape:
                return at, shape
            cells = list(itertools.islice(filled_cells(self.lines[at].text, self.separator), 50))
            values = sum(map(is_value, cells))
            names = values > 1 and not any(map(is_number, cells))  # dates across the columns
            values += self._count_flags(self.lines[at].text)
            weights[shape] += 0 if names else values if shape.labelled else 2 * values + 1
        common = weights.most_common(1)[0][0]
        return next((at, shape) for at, shape in shapes.items() if shape == common)

    def _metadata(self, typical: int) -> range:
        """Rows such as "Unit;EUR" and "Decimals;4", between the names and the first date."""
        if not name_as_date(split(self.lines[typical].text, self.separator)[0]):
            return range(0)
        valued: list[bool] = []
        notes = range(0)
        for at in reversed(range(typical)):
            if is_empty(self.lines[at].text):
                continue
            key, *cells = split(self.lines[at].text, self.separator)
            dated = is_date(key) or _MISTYPED.match(key)
            if dated or len(cells) + 1 != self.shape.width or not any(cells):
                break
            valued.append(any(map(is_value, cells)))
            # Unless a header with a date column lies above it, a row of numbers may be tickers.
            if not valued[-1] and (not key or DATE_NAME.fullmatch(key)):
                certain = any(valued) and (key or typical - at > 2)
                return range(at + 1, typical) if certain else range(0)
            if not valued[-1] and valued[0] and len(valued) > 2:
                notes = range(at + 1, typical)
        return notes

    def _start(self, typical: int) -> int:
        """Rows just above the first typical one are data too, unless they are names or notes."""
        start = typical
        for at in reversed(range(typical)):
            text = self.lines[at].text
            if is_empty(text) or self._lacks_only_values(at, typical):
                continue
            if not self.has_values(text):
                under_names = len(list(filled_cells(text, self.separator))) >= self.shape.width - 1
                fits = len(split(text, self.separator)) <= self.shape.width
                if under_names and fits and not is_comment(text):
                    odd = self.lines[at + 1 : start]
                    return start - sum(1 for _ in itertools.takewhile(self._is_row, odd[::-1]))
                break
            cells = split(text, self.separator)
            shape = self._shape_of(text)
            lone = len(list(filter(None, cells))) == 1 and shape != self.shape
            if not (shape.labelled or lone or (not cells[0] and shape != self.shape)):
                start = at
        return start

    def _lacks_only_values(self, at: int, typical: int) -> bool:
        """Whether a line under a full header is a row of long form, such as "tree,iris,NaN"."""
        top, row, usual = (split(self.lines[i].text, self.separator) for i in (at - 1, at, typical))
        labels = [is_word(cell) for cell in usual]
        alike = labels == [cell.lower() not in self.missing for cell in row]
        return at > 0 and sum(labels) > 1 and alike and len(top) == len(row) and all(top[:2])

    def _is_row(self, line: Line) -> bool:
        """Below the header every line is a row, even a faulty one, except a ``key: value`` note."""
        return not next(filled_cells(line.text, self.separator), "").endswith(":")

    def _block(self, start: int, typical: int) -> list[Line]:
        """The rows. Lines of words are kept, to be reported, but end the table after a break."""
        names = [line.text for line in self.above[-_MAX_HEADER_ROWS:] if not is_empty(line.text)]
        rows: list[Line] = []
        words: list[Line] = []
        after_break, first = False, self.lines[typical].number
        for line in self.lines[start:]:
            if self.has_values(line.text) and line.text not in names:
                if after_break and line.number > first and self._is_new_block(line):
                    break
                if words or after_break:
                    rows += words
                    words, after_break = [], False
                rows.append(line)
            elif is_empty(line.text) or is_comment(line.text):
                after_break = True
            elif after_break or line.text in names:
                break
            else:
                words.append(line)
        # A last row with a label and no values is a round, and not a footer.
        return rows + list(itertools.takewhile(self._is_labelled_gap, words))

    def _is_new_block(self, line: Line) -> bool:
        shape = self._shape_of(line.text)
        dated = shape.date_column is not None and shape.date_column == self.shape.date_column
        return (
            not dated
            and shape != self.shape
            and (shape.labelled or shape.width != self.shape.width)
        )

    def _is_labelled_gap(self, line: Line) -> bool:
        rest = list(filled_cells(line.text, self.separator))[1:]
        return (
            self.shape.labelled and bool(rest) and {cell.lower() for cell in rest} <= self.missing
        )

    def _is_footer(self, text: str) -> bool:
        cells = split(text, self.separator)
        first = next(filter(None, cells), "")
        if (at := self.shape.date_column) is not None:
            date = cells[at] if at < len(cells) else ""
            mistyped = date[:1].isdigit() and len(cells) == self.shape.width
            return not (is_date(date) or mistyped)
        return is_word(first) and (bool(_TOTAL.match(first)) or len(cells) != self.shape.width)
