"""Reads a file, a DataFrame or an array as a frame of floats."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hypercube_env.arrays import Floats
from hypercube_env.tables.dates.from_numbers import numeric_dates
from hypercube_env.tables.io.archives import unpack
from hypercube_env.tables.io.binary_formats import load_mat, load_npy, load_parquet
from hypercube_env.tables.io.encodings import decode
from hypercube_env.tables.io.limits import read_bytes
from hypercube_env.tables.io.workbooks import WORKBOOKS
from hypercube_env.tables.settings import Settings
from hypercube_env.tables.shape.floats import drop_empty, mask_codes
from hypercube_env.tables.shape.item_names import keep_columns
from hypercube_env.tables.shape.reshape import reshape, warn_of_label_items
from hypercube_env.tables.text.dialect import vote_on_decimal
from hypercube_env.tables.text.lines import split_lines
from hypercube_env.tables.text.parser import parse_lines
from hypercube_env.tables.text.sheets import sheet_as_text

_NO_SHEETS = "The table is not a workbook, so it has no sheets. Leave out sheet=."


def read_source(source: Any, settings: Settings) -> pd.DataFrame:
    if isinstance(source, str | os.PathLike):
        return read_file(source, settings)
    if settings.sheet is not None:
        raise ValueError(_NO_SHEETS)
    if isinstance(source, pd.DataFrame | pd.Series):
        return _read_frame(pd.DataFrame(source), settings)
    return _read_array(source, settings)


def read_file(path: str | os.PathLike[str], settings: Settings) -> pd.DataFrame:
    """The content decides the format, as extensions are often wrong."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"Expected the path of a file, not a {type(path).__name__}.")
    path, settings = Path(path).expanduser(), replace(settings, from_file=True)
    guessed = False
    try:
        data = unpack(read_bytes(path))
        if settings.sheet is not None and not data.startswith(WORKBOOKS):
            raise ValueError(_NO_SHEETS)
        if data.startswith(b"\x93NUMPY"):
            return _read_array(load_npy(data), settings)
        if data.startswith((b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file")):
            return _read_array(load_mat(data, settings.items), settings)
        if data.startswith(b"PAR1\x15"):  # a column may be named PAR1
            return _read_frame(load_parquet(data), settings)
        separator = None
        if data.startswith(WORKBOOKS):
            text, decimal = sheet_as_text(data, settings.decimal, settings.sheet)
            separator, settings = "\t", replace(settings, decimal=decimal)
        else:
            text, guessed = decode(data, settings.encoding)
        lines = split_lines(text)
        del data, text  # a large file is not worth holding three times
        raw, decimal = parse_lines(lines, settings, separator)
        del lines
        return reshape(raw, replace(settings, decimal=decimal))
    except ValueError as error:
        garbled = guessed and not str(error).isascii()
        hint = " If its letters look wrong, pass encoding=, such as 'cp1250'." if garbled else ""
        raise ValueError(f"{path.name}: {error}{hint}") from error


def _read_frame(frame: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    if frame.empty:
        raise ValueError(f"The table is empty: its shape is {frame.shape}.")
    names = [
        "/".join(filter(None, map(str, name))) if isinstance(name, tuple) else str(name)
        for name in frame.columns
    ]
    flags = {name: float for name, dtype in frame.dtypes.items() if dtype.kind == "b"}
    raw = frame.astype(flags).copy() if flags else frame  # astype leaves it in fragments
    raw = raw.set_axis(names, axis=1).reset_index(drop=True)
    for at in np.flatnonzero(raw.dtypes == np.dtype(object)):
        if not (flat := raw.iloc[:, at].map(pd.api.types.is_hashable)).all():
            raw.isetitem(at, raw.iloc[:, at].where(flat, "{...}"))  # a struct counts as a label
    for level in reversed(range(frame.index.nlevels)):
        labels = frame.index.get_level_values(level)
        name = str(labels.name or "")
        # An index may hold the dates, or name the items. pandas' own row numbers do neither.
        is_label = name or labels.dtype.kind not in "iuf" or frame.index.nlevels > 1
        if is_label or (
            not isinstance(labels, pd.RangeIndex)
            and numeric_dates(labels.to_series(name="")) is not None
        ):
            raw.insert(0, name, labels, allow_duplicates=True)
    texts = (c for _, column in raw.items() if column.dtype.kind == "O" for c in column)
    decimal = settings.decimal or vote_on_decimal(texts)
    levels = raw.shape[1] - len(names)
    return reshape(raw, replace(settings, decimal=decimal), levels)


def _read_array(source: Any, settings: Settings) -> pd.DataFrame:
    expected = "A table is a path, a DataFrame, or an array of numbers with shape (rounds, items)."
    try:
        if np.iscomplexobj(source):
            raise TypeError("it has complex numbers")
        values: Floats = np.ma.filled(np.ma.array(source, dtype=float), np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{expected} This source is not one: {error}.") from None
    if values.ndim not in (1, 2) or not values.size:
        raise ValueError(f"{expected} This one has shape {values.shape}.")
    if settings.items not in (None, "columns", "rows"):
        raise ValueError('An array has no dates or names, so items can be "columns" or "rows".')
    frame = pd.DataFrame(values.T if settings.items == "rows" else values, copy=True)
    frame = keep_columns(frame.rename(columns=str), settings)
    frame = drop_empty(mask_codes(frame, settings), settings)
    if not settings.columns:
        warn_of_label_items(frame)
    return frame
