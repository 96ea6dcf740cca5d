"""Loads npy, MATLAB and Parquet files within the size limits."""

import io
import math
import struct
import zlib

import numpy as np
import pandas as pd

from hypercube_env.arrays import Array
from hypercube_env.messages import listing, notify
from hypercube_env.tables.io.limits import MAX_BYTES, MAX_CELLS, check_size, check_unpacked, damaged

_MAT_HEADER, _MAT_PACKED, _CHUNK = 128, 15, 2**14
_MAT_NUMBERS = ("double", "single", "int", "uint", "logical")


def load_npy(data: bytes) -> Array:
    file = io.BytesIO(data)
    npy = np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if dtype.kind not in "biuf":
        raise ValueError(f"The array holds {dtype}, and is never unpickled. Save it as floats.")
    _check_shape(shape)
    return np.load(io.BytesIO(data), allow_pickle=False)


def load_mat(data: bytes, items: str | None) -> Array:
    """The largest matrix of numbers. Cells, structs and objects are never loaded."""
    from scipy.io import matlab

    if data.startswith(b"MATLAB 7.3"):
        raise ValueError("MATLAB's format 7.3 is not read. Save the matrix with -v7, or as CSV.")
    try:
        _check_mat_size(data)
        # Of two variables with one name the first counts. MATLAB's hidden workspace has no name.
        found = dict(each for each in matlab.varmats_from_mat(io.BytesIO(data))[::-1] if each[0])
        # An object, such as a datetime, is listed as "None", and whosmat fails on it.
        listed = (matlab.whosmat(file)[0] for name, file in found.items() if name != "None")
        shapes = {name: size for name, size, of in listed if of.startswith(_MAT_NUMBERS)}
        if not shapes:
            raise ValueError("The file has no full matrix of numbers. Save one as a variable.")
        name = max(reversed(shapes), key=lambda name: math.prod(shapes[name]))
        _check_shape(shapes[name])
        matrix = matlab.loadmat(found[name])[name]
    except (matlab.MatReadError, zlib.error, struct.error, OSError, TypeError) as error:
        raise damaged("MATLAB file", error) from error
    if others := sorted("objects" if each == "None" else each for each in found if each != name):
        notify(f"Only the largest matrix, {name!r}, was read. Left out: {listing(others)}.")
    # MATLAB keeps a series as a row.
    return matrix[0] if len(matrix) == 1 and items is None else matrix


def load_parquet(data: bytes) -> pd.DataFrame:
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ImportError:
        raise ValueError(
            "Parquet files need pyarrow. Install the extra parquet: in a clone of hypercube-olo, "
            'run pip install ".[parquet]".'
        ) from None
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        if any(column.max_repetition_level for column in file.schema):
            raise ValueError("A column holds lists. Save the table with one value per cell.")
        groups = [file.metadata.row_group(at) for at in range(file.num_row_groups)]
        chunks = [group.column(at) for group in groups for at in range(group.num_columns)]
        rows = max(file.metadata.num_rows, sum(group.num_rows for group in groups))
        check_size(rows, len(file.schema))
        _check_shape((rows, sum(chunk.num_values for chunk in chunks) // max(rows, 1)))
        size = sum(chunk.total_uncompressed_size for chunk in chunks)
        size += rows * sum(max(column.length, 0) for column in file.schema)
        check_unpacked(size, MAX_BYTES)
        # Repeated strings are stored once. Keep them as a dictionary, or count their full size.
        deltas = {c.path_in_schema for c in chunks if "DELTA" in "".join(c.encodings)}
        for batch in file.iter_batches(256, columns=list(deltas)) if deltas else []:
            check_unpacked(size := size + batch.nbytes, MAX_BYTES)
        shared = [column.path for column in file.schema if column.path not in deltas]
        return pq.ParquetFile(pa.BufferReader(data), read_dictionary=shared).read().to_pandas()
    except (pa.ArrowException, OSError) as error:
        raise damaged("Parquet file", error) from error


def _check_shape(shape: tuple[int, ...]) -> None:
    check_size(max(shape, default=0), 1)  # any axis may become the rounds
    if math.prod(shape) > MAX_CELLS:
        raise ValueError(f"The array is over the limit of {MAX_CELLS:,} cells. Save a part of it.")


def _check_mat_size(data: bytes) -> None:
    """A compressed variable does not declare its size, so unpack it in chunks to count."""
    tag = struct.Struct("<II" if data[_MAT_HEADER - 2 : _MAT_HEADER] == b"IM" else ">II")
    at, size = _MAT_HEADER, 0
    while at < len(data):
        kind, length = tag.unpack_from(data, at)
        body = memoryview(data)[at + tag.size : (at := at + tag.size + length)]
        stream = zlib.decompressobj()
        for start in range(0, len(body) if kind == _MAT_PACKED else 0, _CHUNK):
            size += len(stream.decompress(body[start : start + _CHUNK]))
            check_unpacked(size, MAX_BYTES)
