"""Detects the separator and the decimal mark of a text table."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable

from hypercube_env.messages import notify
from hypercube_env.tables.text.cell_types import ANNOTATED, is_flag, is_value, is_word, to_number
from hypercube_env.tables.text.lines import SAMPLE, SPACES, Line, filled_cells, is_comment, split


def find_separator(lines: list[Line], decimal: str | None) -> str:
    """The mark that cuts the first lines into the most numbers, dates and flags."""
    wanted = (line.text for line in lines if line.text.strip() and not is_comment(line.text))
    sample = [text[:2000] for text in itertools.islice(wanted, SAMPLE)]
    scores = {mark: _score(sample, mark) for mark in "\t;|, "}
    most = max(digits for _, digits in scores.values())
    # Commas and spaces also occur within cells. The other separators rarely do.
    for mark in "\t;|":
        # Sentences may hold more digits than the cells beside them, but give no even rows.
        if 2 * scores[mark][1] >= most or scores[mark] > max(scores[","], scores[SPACES]):
            mixed = mark == "\t" and scores[SPACES] > scores[mark] and _has_spaced_values(sample)
            return SPACES if mixed else mark
    quoted = 2 * sum('","' in text for text in sample) > len(sample)
    mark = "," if quoted else max(", ", key=scores.__getitem__)
    return "\t" if _is_one_column(sample, mark, decimal) else mark


def find_decimal(rows: list[Line], separator: str) -> str:
    if separator != ";" and not any(
        '"' in row.text if separator == "," else "," in row.text for row in rows
    ):
        return "."
    cells = (cell for row in rows for cell in filled_cells(row.text, separator))
    return vote_on_decimal(cells, separator)


def vote_on_decimal(cells: Iterable[object], separator: str = "\t") -> str:
    """The decimal mark of most of the unambiguous numbers, wherever they are in the file."""
    votes: Counter[str] = Counter()
    ambiguous = ""
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            fits = [mark for mark in ".," if to_number(cell, mark) is not None]
            if len(fits) == 2:
                ambiguous = ambiguous or cell
            elif fits:
                votes[fits[0]] += 1
                if votes.total() == SAMPLE:
                    break
    if votes or not ambiguous:
        return "," if votes[","] > votes["."] else "."
    if "." in ambiguous and separator != ";":
        return "."
    readings = {mark: f"{to_number(ambiguous, mark):.10g}" for mark in ".,"}
    problem = f"{ambiguous!r} can mean {' or '.join(readings.values())}, and nothing settles it."
    if "," in ambiguous and separator in ",;":
        mark, other = ".," if separator == "," else ",."
        notify(f'{problem} It was read as {readings[mark]}. Or pass decimal="{other}".')
        return mark
    raise ValueError(f'{problem} Pass decimal="." or decimal=",".')


def _score(sample: list[str], mark: str) -> tuple[int, int]:
    """How many lines have the table's width, and how many characters belong to valid values."""
    # Long lines were cut short, so only their first cells are counted.
    rows = [cells[:50] for text in sample if len(cells := split(text, mark)) > 1]
    digits: Counter[int] = Counter()
    for cells in rows:
        valid = (c for c in cells[:20] if is_value(c) or is_flag(c) or ANNOTATED.match(c))
        digits[len(cells)] += sum(map(len, valid))
    if not digits.total():
        return 0, 0
    width = digits.most_common(1)[0][0]
    return sum(len(cells) == width for cells in rows), digits.total()


def _has_spaced_values(sample: list[str]) -> bool:
    """Whether several values stand between two tabs, so that spaces separate cells too."""
    cells = (cell for text in sample for cell in filled_cells(text, "\t") if not is_value(cell))
    return any(all(map(is_value, cell.split())) for cell in cells)


def _is_one_column(sample: list[str], mark: str, decimal: str | None) -> bool:
    """Whether lines like ``1,5`` or ``1 234`` are one number each, and not two."""
    stripped = [text.strip().strip('"') for text in sample]
    first = next((at for at, text in enumerate(stripped) if is_value(text)), None)
    if first is None or any(
        is_word(text) and all(map(is_value, filled_cells(text, mark))) for text in stripped
    ):
        return False
    rows = [split(text, mark) for text in stripped[first:] if is_value(text)]
    if 2 * len(rows) < len(stripped) - first:
        return False
    if len(set(map(len, rows))) > 1 or not all(is_value(cell) for row in rows for cell in row):
        return True
    if first:
        return len(split(sample[first - 1], mark)) != len(rows[0])
    if mark == SPACES:
        return False
    if decimal:
        return decimal == ","
    if any(re.match(r"0\d", row[-1]) for row in rows):
        return True
    notify(
        f'Lines like {stripped[0]!r} were read as columns. If each is one number, pass decimal=",".'
    )
    return False
