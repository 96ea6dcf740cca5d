"""Finds the names of the columns, in the lines just above the rows."""

import re
from typing import NamedTuple

from hypercube_env.messages import notify
from hypercube_env.tables.text.cell_types import (
    is_date,
    is_number,
    is_word,
    name_as_date,
    to_number,
)
from hypercube_env.tables.text.data_rows import Layout
from hypercube_env.tables.text.lines import SAMPLE, SPACES, Line, is_comment, is_empty, split
from hypercube_env.tables.text.unreadable import reject_annotated
from hypercube_env.tables.text.vocabulary import DATE_NAME

_AS_NAMES = "The first row was taken for column names. If it holds values, pass header=False."
_ROWS_TO_COMPARE = 4


class Header(NamedTuple):
    """The column names, if the table has any, and the lines that they came from."""

    names: list[str]
    lines: list[Line]


def find_header(layout: Layout, wanted: bool | None) -> Header:
    """If the first of ``layout.rows`` turns out to be the header, it is removed from them."""
    if wanted is False:
        return Header([], [])
    sample = [split(row.text, layout.separator) for row in layout.rows[:SAMPLE]]
    levels = _header_rows(layout)
    reject_annotated(list(levels)[1:], layout.separator)
    dates_on_top = len(sample) > 1 and _dates_on_top(sample)
    if dates_on_top and all(row.count("") > 1 for row in levels.values()):
        levels = {}  # a caption that spans the dates
    if not levels and len(sample) > 1 and (wanted or dates_on_top or _numbers_on_top(sample)):
        levels = {layout.rows.pop(0): sample.pop(0)}
    if wanted is None:
        _warn_if_ambiguous(list(levels.values()), sample)
    names = _join(list(levels.values())) if levels else []
    if names and _lacks_index_name(names, sample, layout):
        names.insert(0, "")
    return Header(names, list(levels))


def warn_of_ids(layout: Layout, decimal: str) -> None:
    """A first row of distinct whole numbers, unlike the values below them, may be a header."""
    first, *rest = (split(row.text, layout.separator) for row in layout.rows[:SAMPLE])
    numbers = {at: to_number(cell, decimal) for at, cell in enumerate(first) if cell}
    ids = {at: each for at, each in numbers.items() if each is not None and each.is_integer()}
    has_own_warning = first == ["0", "1"]
    if len(rest) < _ROWS_TO_COMPARE or len(set(ids.values())) < len(numbers) or has_own_warning:
        return

    def is_far(at: int) -> bool:
        column = (to_number(cell, decimal) for row in rest for cell in row[at : at + 1])
        values = [value for value in column if value is not None] or [ids[at]]
        low, high = min(values), max(values)
        return not 2 * low - high <= ids[at] <= 2 * high - low

    marked = [decimal in "".join(row) for row in (first, *rest)]
    only_unmarked_row = len(ids) > 1 and not marked[0] and all(marked[1:])
    if ids and (only_unmarked_row or all(map(is_far, ids))):
        notify("The first row was taken for values. If it holds names or ids, pass header=True.")


def _warn_if_ambiguous(levels: list[list[str]], sample: list[list[str]]) -> None:
    """Values with one stray word look like a header, and numbers as names look like values."""
    if levels:
        fractions = sum(is_number(cell) and not cell.isdecimal() for cell in levels[0])
        if fractions and fractions >= len(levels[0]) - 1 and all(map(is_number, sample[0])):
            notify(_AS_NAMES)
    elif len(sample[0]) > 2 and is_word(sample[0][0]) and all(map(is_number, sample[0][1:])):
        notify("The first row was taken for values. If it holds names or years, pass header=True.")


def _header_rows(layout: Layout) -> dict[Line, list[str]]:
    """The rows of names, top first."""
    width = layout.shape.width
    found: list[tuple[Line, list[str]]] = []
    corner: list[tuple[Line, list[str]]] = []
    touching = True
    for line in reversed(layout.above):
        if is_empty(line.text):
            if found:
                break
            touching = False
            continue
        comment = is_comment(line.text)
        cells = _cells(line.text.lstrip("#%/` ") if comment else line.text, layout)
        filled = sum(map(bool, cells))
        if comment and (found or len(cells) != width or (width == 1 and " " in cells[0])):
            if found:
                break
        elif found:
            spans = filled > 2 or not cells[0] or filled == width > 2
            below = found[-1][1]  # a row of units there leaves only the first column blank
            over_units = len(found) == 1 and not below[0] and all(below[1:])
            if width == 1 or len(cells) != len(below) or not (spans or over_units):
                break
            found.append((line, cells))
        elif cells[0].endswith(":") and layout.has_values(line.text):
            continue
        elif width > 1 and filled == 1 and cells[0]:
            if corner or not touching:
                break
            corner.append((line, cells))  # pandas gives the name of the index a row of its own
        elif width - 1 <= len(cells) <= width or (touching and layout.separator != SPACES):
            found.append((line, cells))
        else:
            break
    if found and corner and len(found[0][1]) == width:
        found[0][1][0] = corner[0][1][0]
    return dict([*found[::-1], *((line, []) for line, _ in corner if found)])


def _cells(text: str, layout: Layout) -> list[str]:
    cells = split(text, layout.separator)
    if layout.separator == SPACES and len(cells) > layout.shape.width:
        return re.split(r"\s{2,}", text.strip())  # aligned columns, with spaces in their names
    return cells or [""]


def _join(levels: list[list[str]]) -> list[str]:
    """Join the rows as ``MSTR/Close``. A merged cell names the columns to its right as well."""
    *upper, lowest = filter(None, levels)
    for level in upper:
        for at in range(2, len(level)):
            if lowest[at] and not level[at]:
                level[at] = level[at - 1]
    return ["/".join(filter(None, parts)) for parts in zip(*upper, lowest, strict=True)]


def _dates_on_top(sample: list[list[str]]) -> bool:
    """Whether the first row holds dates in order, above rows that hold other things."""
    first, second = ([name_as_date(cell) for cell in row if cell] for row in sample[:2])
    dates = list(filter(None, first))
    if len(dates) < 3 or len(dates) <= len(first) / 2 or any(second[-len(dates) :]):
        return False
    in_order = sorted(set(dates)) in (dates, dates[::-1])
    numbers = sum(map(is_number, sample[0]))
    return numbers == 0 or (numbers == len(dates) and in_order)


def _numbers_on_top(sample: list[list[str]]) -> bool:
    """Whether a first row with numbers in it holds names: pandas' 0, 1, 2, or a run of years."""
    first, *rest = sample
    numbers = [cell for cell in first if is_number(cell)]
    if not all(cell.isdecimal() for cell in numbers) or any(map(is_date, first)):
        return False
    if not first[0] and len(numbers) == len(first) - 1:
        firsts = [row[0] for row in rest]
        if all(map(is_word, firsts)) or firsts == [str(at) for at in range(len(rest))]:
            return True
    run = [int(cell) for cell in numbers]
    if not run or run != list(range(run[0], run[0] + len(run))):
        return False
    fractions = any(is_number(cell) and re.search("[.,]", cell) for row in rest for cell in row)
    if (run[0] == 0 and (fractions or len(run) > 2)) or (1900 <= run[0] <= 2100 and len(run) > 1):
        notify(_AS_NAMES)
        return True
    if run == [0, 1]:
        notify("The first row, 0 and 1, was taken for values. If it holds names, pass header=True.")
    return False


def _lacks_index_name(names: list[str], sample: list[list[str]], layout: Layout) -> bool:
    """R and pandas' ``to_string`` write no name at all above the row labels."""
    if any(len(row) != len(names) + 1 for row in sample) or not any(row[-1] for row in sample):
        return False
    if layout.separator == SPACES:
        return True
    firsts = [row[0] for row in sample]
    labels = not any(map(is_number, firsts)) or firsts == [str(at + 1) for at in range(len(firsts))]
    return (labels or layout.rows[0].text.startswith('"')) and not DATE_NAME.fullmatch(names[0])
