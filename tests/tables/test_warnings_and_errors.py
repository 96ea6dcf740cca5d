"""What the reader says when it decides for the user, or cannot."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest

from hypercube_env import read_table
from hypercube_env.tables.io import limits, workbooks
from tests.tables.samples import DATED, PLAIN, VALUES


def test_a_clean_file_draws_no_warning(read):
    read(DATED + "\n\n")
    assert read.warnings == []


def test_a_dropped_column_is_not_counted_as_missing_values(read):
    read("a,b,c\n1.5,-99,2.5\n-99,-99,3.5\n0.5,-99,1.5\n", missing=[-99])
    assert read.warnings == [
        "Dropped 1 column: 'b' (empty).",
        "Counted 1 value as missing. A missing value costs 0.",
    ]


def test_one_warning_each(read):
    read("Title\n\ndate,a,note,b\n2024-01-03,1,x,\n\n2024-01-02,2,y,NA\n2024-01-01,3,z,4\nEnd\n")
    assert read.warnings == [
        "Dropped 1 line above the table, from row 1 ('Title'); 1 line below the first block of "
        "values, from row 8 ('End'); 1 empty row.",
        "Dropped 1 column: 'note' (labels).",
        "Counted 2 values as missing. A missing value costs 0.",
        "The rows were newest first, and are reversed.",
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a,b\n1.5,-99.99\n2,3\n", "missing=[-99.99]"),
        ('a,b\n"1,234",5\n"2,345",6\n', 'read as 1234. Or pass decimal=","'),
        ("a;b\n1,234;5\n2,345;6\n", 'read as 1.234. Or pass decimal="."'),
        ("1,5\n2,5\n", 'decimal=","'),
        ("date,a\n01/02/2024,1\n01/03/2024,2\n", "dayfirst=False"),
        ("a,b\n1.5,2\n3,4\n5.5\n", "end early lack their last values: 4"),
        ("a,b\n1,4\n2,5\n3,6\n", "counts up, and is kept"),
        ("month,day,a\n2,1,3\n1,31,2\n1,30,1\n", "'month' is played as an item"),
        ("round,a\n3,1.5\n1,2\n2,1\n", "'round' is played as an item"),
        ("1706572800,1.5\n1706572807,2\n", "Column 0 was read as dates"),
        ("a,b\n" + "".join(f"200{at},1\n" for at in range(6)), "Column 'a' was read as dates"),
        ("name,Jan,Feb,Mar\nx,1.5,2,3\ny,4,5,6\n", 'items="rows"'),
        (
            "date,ticker,a\n" + "".join(f"202{at}-01,{'xy'[at % 2]},1\n" for at in range(4)),
            "items=",
        ),
        ("#DIV/0!,0.5,1.5\n1.5,2.5,3.5\n2.5,3.5,4.5\n", "header=False"),
        ("name,2021,2020,2022\nx,1.5,2,3\ny,4,5,6\n", "header=True"),
        ("dataset,1,5,10\niris,.1,.2,.3\nwine,.3,.2,.5\n", "header=True"),
        ("a;Hac.\n1,5;12,50B\n2,5;1,25M\n", "B was read as billions"),
        ("Datum,a\nOstern,1\nNeujahr,2\n", "rows keep their order"),
    ],
)
def test_a_guess_draws_a_warning(read, text, expected):
    read(text)
    assert any(expected in warning for warning in read.warnings), read.warnings


def test_a_price_that_passes_through_999_is_not_a_code(read):
    read("a\n998.5\n999\n997\n")
    assert read.warnings == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (DATED.replace("-2.5", "oops"), "table.csv: Row 3, column 'a': 'oops' is not a number"),
        (PLAIN.replace("1.5", "oops"), "Row 2, column 'a': 'oops'"),
        (PLAIN.replace("4.25,", "oops,"), "Row 4, column 'a': 'oops'"),
        ("a\n1\noops\n2\n", "Row 3, column 'a': 'oops'"),
        ("a,b\n1,2\nshut,shut\n3,4\n", "Row 3, column 'a': 'shut'"),
        ("a,b\n1,oops\n2,oops\n3,4\n", "Row 2, column 'b': 'oops'"),
        ('a,b\n1.5,2.5\n"1,5",3.5\n', "Row 3, column 'a': '1,5' does not fit the decimal mark"),
        (PLAIN.replace("-2.5", "inf"), "Row 3, column 'a': inf is not finite"),
        (DATED.replace("01-31", "13-45"), "Row 3, column 'date': '2024-13-45' is not a date"),
        (DATED.replace("2024-01-30", "x2024-01-30"), "Row 2, column 'date'"),
        ("date,a\nSepp 2023,1\nOct 2023,2\nNov 2023,3\n", "'Sepp 2023' is not a date"),
        (DATED.replace("02-01", "02-31"), "Row 4, column 'date'"),
        (DATED.replace("1234", "1,234"), "Row 2 has 4 cells where the table has 3"),
        ("date,price\n2024-01-01,1,5\n2024-01-02,2,5\n", "Row 2 has 3 cells"),
        ("a b c\n1 2 3\n4 5 6\n7 8\n9 1 2\n", "Row 4 has 2 cells.*Write NA"),
        ("a;b\n1.234;5\n2.345;6\n", r"1\.234 or 1234.*decimal="),
        ("date,a\n01/02/2024,1\n02/01/2024,2\n", "dayfirst="),
        ("date,a\n24-01-31,1\n24-02-01,2\n24-02-02,3\n", "four digits"),
        ("", "no rows of numbers"),
        ("a,b\n", "no rows of numbers"),
        ("date\n2024-01-01\n2024-01-02\n", "no column of numbers"),
        (b"\x89PNG\r\n\x1a\n\x00\x01abcdefgh", "not text"),
        (b"\xd0\xcf\x11\xe0", "Save it as CSV or xlsx"),
        (b"%PDF-1.7", "is a PDF"),
        (b"PK\x03\x04 broken", "not a valid xlsx"),
    ],
)
def test_what_cannot_be_read_names_its_cause(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("text", "options", "values"),
    [
        ("a;b\n1.234;5\n", {"decimal": ","}, [[1234, 5]]),
        ("a;b\n1.234;5\n", {"decimal": "."}, [[1.234, 5]]),
        ("1,5\n2,5\n", {"decimal": ","}, [[1.5], [2.5]]),
        ("date,a\n01/02/2024,1\n02/01/2024,2\n", {"dayfirst": True}, [[2], [1]]),
        ("7,9\n1.5,2\n", {"header": True}, [[1.5, 2]]),
        ("0,1\n1.5,2\n", {"header": False}, [[0, 1], [1.5, 2]]),
        (
            "a,b\n-99.99,1\nshut,2\n3,4\n",
            {"missing": [-99.99, "shut"]},
            [[np.nan, 1], [np.nan, 2], [3, 4]],
        ),
        ("a;b\n-99,99;1\n3;4\n", {"missing": -99.99}, [[np.nan, 1], [3, 4]]),
        (PLAIN, {"columns": ["b", "a"]}, [row[::-1] for row in VALUES]),
        ("X/Open,X/Close,Y/Close\n1,2,3\noops,5,6\n", {"columns": "*/close"}, [[2, 3], [5, 6]]),
        ("a [EUR],b\n1,2\n", {"columns": "*[EUR]"}, [[1]]),
        ("id,a\n1,0.5\n2,0.5\n", {"columns": ["id", "a"]}, [[1, 0.5], [2, 0.5]]),
    ],
)
def test_options_override_the_guesses(read, text, options, values):
    np.testing.assert_array_equal(read(text, **options).to_numpy(), values)


def test_wrong_names_and_paths(read, tmp_path):
    with pytest.raises(ValueError, match="Did you mean 'Close'"):
        read("Open,Close\n1,2\n", columns="Clsoe")
    with pytest.raises(FileNotFoundError, match="no file at"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="folder"):
        read_table(tmp_path)


def test_npy_is_never_unpickled(read):
    np.save(file := io.BytesIO(), np.array([{}, {}]), allow_pickle=True)
    with pytest.raises(ValueError, match="never unpickled"):
        read(file.getvalue())


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="over the limit of 1,024 MiB"):
        read_table(tmp_path / "huge.csv")


def test_small_files_that_claim_to_be_huge_are_refused(read):
    with zipfile.ZipFile(bomb := io.BytesIO(), "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "")
        archive.infolist()[0].file_size = workbooks.MAX_UNPACKED + 1
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(sparse := io.BytesIO())
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**9, 100)}
    np.lib.format.write_array_header_1_0(array := io.BytesIO(), header)
    for content in (bomb.getvalue(), sparse.getvalue(), array.getvalue(), "1," * 200_000):
        with pytest.raises(ValueError, match="over the limit"):
            read(content)
