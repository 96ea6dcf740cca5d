"""Turns cells into floats, and reports the missing values."""

import numpy as np
import pandas as pd

from hypercube_env.arrays import Floats
from hypercube_env.messages import counted, listing, notify
from hypercube_env.tables.settings import Settings
from hypercube_env.tables.text.cell_types import is_number, suffixed_number, to_number

_NINES = np.array([99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999])


def as_floats(raw: pd.DataFrame, chosen: list[int], settings: Settings) -> pd.DataFrame:
    values = np.empty((len(raw), len(chosen)), order="F")
    for place, at in enumerate(chosen):
        values[:, place] = _floats(raw.iloc[:, at], settings.mark, settings.missing_words)
    frame = pd.DataFrame(values, raw.index, raw.columns[chosen], copy=False)
    return mask_codes(frame, settings)


def mask_codes(frame: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Replace the user's codes for "missing" by NaN. An infinite value is an error."""
    codes = [to_number(word, mark) for word in settings.missing for mark in (settings.mark, ".")]
    if codes := [code for code in codes if code is not None]:
        frame = frame.mask(frame.isin(codes))
    values = frame.to_numpy()
    if (infinite := np.isinf(values)).any():
        row, column = np.argwhere(infinite)[0]
        raise ValueError(
            f"Row {frame.index[row]}, column {frame.columns[column]!r}: {values[row, column]} is "
            f"not finite. Correct it, or pass missing=['{values[row, column]}']."
        )
    return frame


def drop_empty(
    frame: pd.DataFrame, settings: Settings, dropped: dict[str, str] | None = None
) -> pd.DataFrame:
    """Drop the empty columns, and report them with the other ``dropped``."""
    values = frame.to_numpy()
    gaps = np.isnan(values).sum(axis=0)
    empty = gaps == len(frame)
    if empty.all():
        raise ValueError("Every value in the table is missing.")
    warn_dropped((dropped or {}) | dict.fromkeys(frame.columns[empty], "empty"))
    if settings.target is None and (count := int(gaps[~empty].sum())):
        cost = "the largest loss in the table" if settings.fills_worst else "0"
        notify(f"Counted {counted(count, 'value')} as missing. A missing value costs {cost}.")
    _warn_of_codes(values)
    return frame.loc[:, ~empty] if empty.any() else frame


def warn_dropped(reasons: dict[str, str]) -> None:
    if reasons:
        columns = listing(f"{name!r} ({why})" for name, why in reasons.items())
        notify(f"Dropped {counted(len(reasons), 'column')}: {columns}.")


def _floats(column: pd.Series, decimal: str, missing: frozenset[str]) -> Floats:
    if column.dtype.kind in "iuf":
        values = column.to_numpy(float, na_value=np.nan)
        return np.where(np.isinf(values), np.nan, values) if missing & {"inf", "-inf"} else values
    places, cells = pd.factorize(column)
    numbers = np.full(len(cells) + 1, np.nan)  # factorize gives NaN the place -1
    # One "5M" among plain numbers is more likely a typo than five million.
    suffixes = sum(str(cell).endswith(("K", "M", "B")) for cell in cells[:100])
    suffixed = suffixes >= min(len(cells), 2)
    if suffixed and decimal == "," and any(str(cell).endswith("B") for cell in cells):
        notify(f"In column {column.name!r}, B was read as billions. In Turkish it means thousands.")
    for place, cell in enumerate(cells):
        text = str(cell).strip()
        if text.lower() in missing:
            continue
        number = to_number(text, decimal if isinstance(cell, str) else ".")
        if number is None and suffixed:
            number = suffixed_number(text, decimal)
        if number is None:
            raise _cell_error(column.index[np.argmax(places == place)], column.name, text, decimal)
        numbers[place] = number
    return numbers[places]


def _cell_error(row: object, name: object, text: str, decimal: str) -> ValueError:
    problem = f"is not a number. Correct it, or pass missing=[{text[:60]!r}]."
    if is_number(text):
        problem = f'does not fit the decimal mark "{decimal}". Correct it, or set decimal=.'
    elif text.lstrip("+-")[:1].isdigit():  # as in "-4.5 e", where missing= would lose a value
        problem = "is not a number. Write all such cells as plain numbers."
    return ValueError(f"Row {row}, column {name!r}: {text[:60]!r} {problem}")


def _warn_of_codes(values: Floats) -> None:
    """A number such as -99.99 counts as a code when it lies well beyond all the other values."""
    if max(np.nanmax(values), -np.nanmin(values)) < 99:
        return
    coded = np.isin(values, [-_NINES, _NINES])
    if not coded.any():
        return
    rest = values[~coded]
    low, high = np.nanmin(rest, initial=0), np.nanmax(rest, initial=0)
    if found := [c for c in np.unique(values[coded]) if c < 1.05 * low or c > 2 * high]:
        codes = listing(f"{code:g}" for code in found)
        notify(f'{codes} looks like a code for "missing". If it is, pass missing=[{codes}].')
