"""Recognises what the reader does not read, so that the error can name it."""

import re

from hypercube_env.tables.text.cell_types import ANNOTATED, is_value
from hypercube_env.tables.text.lines import SAMPLE, Line, filled_cells

_FORMS = {
    "JSON": re.compile(r'(?s)\A\s*(?:\[\s*\[|\[?\s*{\s*").*[]}]\s*\Z'),
    "HTML or XML": re.compile(r"(?is)\A(?!.*<pre)\s*<(?:!doctype|\?xml|html|meta|table|div)\b"),
    "ARFF": re.compile(r"(?im)^@relation\s"),
}
_QUOTED_LINE = re.compile(r'"((?:[^"]|"")*+)"\s*')


def reject_other_forms(lines: list[Line]) -> None:
    texts = [line.text for line in lines[:SAMPLE] if line.text.strip()]
    sample = "\n".join([*texts, *(line.text[-9:] for line in lines[-9:])])
    forms = [form for form, pattern in _FORMS.items() if pattern.search(sample)]
    quoted = [_QUOTED_LINE.fullmatch(text) for text in texts]
    if quoted and all(q and re.search("[,;\t]", q[1]) and not is_value(q[1]) for q in quoted):
        forms.append("CSV with each line quoted as one cell")
    if forms:
        raise ValueError(
            f"The file is {forms[0]}, which is not read. Load it yourself and pass a DataFrame as "
            "the source, or save it as plain CSV."
        )


def reject_annotated(lines: list[Line], separator: str) -> None:
    """Rows of such cells have no plain number, and so would pass for a header or a title."""
    cells = ((line.number, cell) for line in lines for cell in filled_cells(line.text, separator))
    if found := [(row, cell) for row, cell in cells if ANNOTATED.match(cell)]:
        row, cell = found[0]
        if row < found[-1][0] or not cell[-1].isalpha():  # one row such as "1.5 m" may hold names
            raise ValueError(f"Row {row}: {cell!r} is not a number. Write plain numbers only.")
