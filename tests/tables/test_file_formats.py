"""Compressed files, workbooks, npy, Parquet and MATLAB."""

import bz2
import gzip
import io
import lzma
import struct
import sys
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest
import scipy.io

from hypercube_env.tables.io import archives, binary_formats, limits, workbooks
from tests.tables.samples import (
    DATED,
    DAYS,
    FRAME,
    PLAIN,
    SMALL,
    VALUES,
    ods,
    ods_row,
    workbook,
    zipped,
)

linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits a process's memory")


def mat(**variables):
    scipy.io.savemat(file := io.BytesIO(), variables, do_compression=True)
    return file.getvalue()


def parquet(frame, **options):
    pytest.importorskip("pyarrow")
    return frame.to_parquet(**options)


PACKERS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda data: zipped({"a/": "", "a/b.csv": data, "__MACOSX/a/._b.csv": "\0"}),
    "gz in zip": lambda data: zipped({"b.csv.gz": gzip.compress(data)}),
}


@pytest.mark.parametrize("packer", PACKERS)
def test_a_packed_table_reads_as_the_plain_one(read, packer):
    for content in (DATED.encode(), workbook([["a", "b"], *VALUES])):
        assert read(PACKERS[packer](content)).to_numpy().tolist() == VALUES
        assert read.warnings == []


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("zipped_csv.zip", [[1.2, -0.4], [0.3, 0.8], [-0.9, 0.1]]),
        ("rates.txt.gz", [[1.2, 0.8], [1.21, 0.79], [1.19, 0.82]]),
        ("prices.xls", [[1.2, 5], [1.3, 5.1], [1.1, 5.3]]),
        ("prices.parquet", [[1.2, 5], [1.3, 5.1], [1.1, 5.3]]),
    ],
)
def test_files_that_other_programs_wrote(read, name, values):
    if name.endswith("parquet"):
        pytest.importorskip("pyarrow")
    assert read((SMALL / name).read_bytes()).to_numpy().tolist() == values


def test_notes_in_a_zip_are_left_out(read):
    assert read(zipped({"README.txt": "1\n2", "b.csv": PLAIN})).to_numpy().tolist() == VALUES
    assert read.warnings == ["Only 'b.csv' was read from the zip. Left out: README.txt."]


def test_xlsx(read):
    rows = [[None, day.to_pydatetime(), *row] for day, row in zip(DAYS, VALUES, strict=True)]
    rows[1][2] = "-2,5"
    frame = read(
        workbook([["Read me"]], [["Costs"], [], [None, "date", "a", "b"], *rows[::-1]], [[1]])
    )
    assert frame.to_numpy().tolist() == VALUES
    assert list(frame.index) == list(DAYS)
    assert "Left out: sheet 0, sheet 2" in read.warnings[0]


def test_npy(read):
    np.save(file := io.BytesIO(), np.array(VALUES, np.float32))
    assert read(file.getvalue()).to_numpy().tolist() == VALUES


def test_ods(read):
    rows = [ods_row(day, *row) for day, row in zip(DAYS, VALUES, strict=True)]
    frame = read(
        ods(one=[ods_row("date", 7203, "b"), *rows, ods_row(None, rows=10**6, columns=1000)])
    )
    assert frame.to_numpy().tolist() == VALUES
    assert (list(frame.index), list(frame.columns)) == (list(DAYS), ["7203", "b"])


@pytest.mark.parametrize(
    "options", [{}, {"use_dictionary": False, "column_encoding": {"date": "DELTA_BYTE_ARRAY"}}]
)
def test_parquet_with_dates_as_text(read, options):
    frame = read(parquet(FRAME.assign(date=DAYS.strftime("%d.%m.%Y"))[::-1], **options))
    assert (frame.to_numpy().tolist(), list(frame.index)) == (VALUES, list(DAYS))


def test_parquet_without_pyarrow_names_the_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(
        ValueError, match=r'in a clone of hypercube-olo, run pip install "\.\[parquet]"'
    ):
        read((SMALL / "prices.parquet").read_bytes())


def test_mat(read):
    assert read(mat(n=2, data=VALUES, about={"a": "b"})).to_numpy().tolist() == VALUES
    assert read.warnings == ["Only the largest matrix, 'data', was read. Left out: about, n."]
    assert read(mat(series=[1.5, 2, 3])).to_numpy().tolist() == [[1.5], [2], [3]]
    assert read(mat(round=[1.5, 2, 3]), items="columns").to_numpy().tolist() == [[1.5, 2, 3]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({"a.csv": PLAIN, "b.csv": PLAIN}), "one table, but has a.csv, b.csv"),
        (zipped({"a.csv": PLAIN}, zipfile.ZIP_BZIP2), "Unpack it first"),
        (gzip.compress(PLAIN.encode())[:-9], "not a valid xlsx or archive"),
        (lzma.compress(PLAIN.encode())[:-30] + bytes(30), "not a valid xlsx or archive"),
        (mat(a=VALUES)[:-9], "not a valid MATLAB"),
        (mat(a={"b": VALUES}), "no full matrix"),
        (b"MATLAB 7.3 MAT-file", "-v7"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_unpacked_names_its_cause(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


@pytest.mark.parametrize("packer", [*PACKERS, "mat"])
def test_the_limit_applies_before_the_content_is_held(read, monkeypatch, packer):
    content = PACKERS.get(packer, lambda data: mat(a=np.frombuffer(data)))(bytes(2**20 + 8))
    for module in (archives, binary_formats):
        monkeypatch.setattr(module, "MAX_BYTES", 2**20)
    with pytest.raises(ValueError, match="unpacks to over the limit of 1 MiB"):
        read(content)


def test_a_refused_stream_is_not_kept(monkeypatch):
    content = gzip.compress(bytes(2**25), 1)
    monkeypatch.setattr(archives, "MAX_BYTES", 2**24)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="over the limit"):
            archives.unpack(content)
        assert tracemalloc.get_traced_memory()[1] < 2**22
    finally:
        tracemalloc.stop()


def test_small_parquet_files_that_unpack_to_much_are_refused(read, monkeypatch):
    monkeypatch.setattr(binary_formats, "MAX_BYTES", 2**20)
    long_texts = pd.DataFrame({"a": ["x" * 2000] * 2000})
    for content in (
        parquet(pd.DataFrame({"a": np.zeros(5_000_001, bool)})),
        parquet(long_texts, use_dictionary=False),
        parquet(long_texts, use_dictionary=False, column_encoding="DELTA_BYTE_ARRAY"),
    ):
        with pytest.raises(ValueError, match="over the limit"):
            read(content)
    with pytest.raises(ValueError, match="not a valid Parquet"):
        read(parquet(FRAME)[:-20])
    with pytest.raises(ValueError, match="holds lists"):
        read(parquet(pd.DataFrame({"a": [[1.0, 2.0]]})))


def test_a_text_that_many_cells_share_counts_each_time(read, monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_UNPACKED", 2**20)
    with pytest.raises(ValueError, match="unpacks to over the limit"):
        read(ods(one=[ods_row("x" * 2000, rows=40, columns=40)]))


@linux
def test_one_far_off_cell_does_not_fill_memory(read, monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_BYTES", 2**27)
    xls = (SMALL / "prices.xls").read_bytes()
    assert read(xls).shape == (3, 2)
    label = b"\xfd\x00\x0a\x00"  # the record of a text cell, before its row and column
    far = xls.replace(label + struct.pack("<HH", 0, 1), label + struct.pack("<HH", 65535, 65535))
    gap = ods_row(None, rows=10**6)
    for content in (far, ods(one=[ods_row(1), gap, ods_row(*[None] * 90, 1)])):
        with pytest.raises(ValueError, match="over the limit"):
            read(content)


def test_matlab_objects_and_their_hidden_workspace_are_left_out(read):
    content = (SMALL / "matrix_beside_datetime.mat").read_bytes()
    scipy.io.savemat(file := io.BytesIO(), {"abcd": np.zeros((1, 1000), np.uint8)})
    # The workspace is a matrix of bytes whose name has length 0.
    workspace = file.getvalue()[128:].replace(b"\x01\x00\x04\x00abcd", b"\x01" + bytes(7))
    for data in (content, content + workspace):
        assert read(data).shape == (100, 3)
        assert read.warnings == ["Only the largest matrix, 'prices', was read. Left out: objects."]


def test_a_column_of_structs_is_left_out(read, play):
    play(FRAME.assign(s=[{"a": 1}, None, [2]]))
    assert play.warnings[0] == "Dropped 1 column: 's' (labels)."
    pytest.importorskip("pyarrow")
    frame = read((SMALL / "struct_column.parquet").read_bytes())
    assert frame.to_dict("list") == {"A": [5.5, 4.5, 3.5, 2.5, 1.5]}
    assert read.warnings[0] == "Dropped 1 column: 's' (labels)."


@pytest.mark.parametrize("shape", [(11,), (11, 2), (1, 11)])
def test_npy_and_mat_keep_to_the_limit_on_rows(read, monkeypatch, shape):
    monkeypatch.setattr(limits, "MAX_ROWS", 10)
    np.save(file := io.BytesIO(), np.ones(shape))
    for content in (file.getvalue(), mat(a=np.ones(shape))):
        with pytest.raises(ValueError, match="over the limit of 10 rows"):
            read(content)
