"""Choosing the sheet of a workbook."""

import io

import openpyxl
import pytest

from tests.tables.samples import FRAME, PLAIN, SMALL, VALUES, ods, ods_row, workbook

EUROSTAT = SMALL / "eurostat_structure_sheet.xlsx"


@pytest.mark.parametrize("sheet", ["Sheet 1", 2, "2"])
def test_a_sheet_is_chosen_by_name_or_number(read, play, sheet):
    frame = read(EUROSTAT.read_bytes(), sheet=sheet)
    assert frame.to_dict("list") == {
        "Aland": [100, 104, 99, 107],
        "Bland": [50, 51.5, 49, 53],
        "Cland": [80, 79, 75, 82],
    }
    assert list(frame.index.year) == [2018, 2019, 2020, 2021]
    assert not any("sheet" in each for each in read.warnings)
    assert play(EUROSTAT, sheet=sheet).items == list(frame.columns)


def test_the_warning_about_other_sheets_names_the_option(read):
    read(EUROSTAT.read_bytes())
    assert "Left out: Summary, Sheet 1. To read another, pass sheet=." in read.warnings[0]


@pytest.mark.parametrize(("sheet", "value"), [("1", 1.5), (1, 2.5), ("0", 2.5), (0, 1.5)])
def test_a_string_is_a_name_before_it_is_a_number(read, sheet, value):
    content = ods(**{"1": [ods_row(1.5)] * 2, "0": [ods_row(2.5)] * 2})
    assert read(content, sheet=sheet).to_numpy().tolist() == [[value]] * 2


def test_a_far_off_cell_on_another_sheet_is_not_read(read):
    book = openpyxl.load_workbook(io.BytesIO(workbook([["a", "b"], *VALUES])))
    book.worksheets[0]["A1"] = book.worksheets[0]["XFD1048576"] = 1
    book.save(file := io.BytesIO())
    with pytest.raises(ValueError, match=r"over the limit.*sheet="):
        read(file.getvalue())
    assert read(file.getvalue(), sheet="sheet 0").to_numpy().tolist() == VALUES


@pytest.mark.parametrize(
    ("source", "sheet", "cause"),
    [
        (EUROSTAT, "Sheet1", "Did you mean 'Sheet 1'"),
        (EUROSTAT, 3, "no sheet 3.*start at 0"),
        (EUROSTAT, True, "no sheet True"),
        (SMALL / "prices.xls", "other", "no sheet 'other'"),
        (PLAIN, 0, "not a workbook"),
        (FRAME, "a", "not a workbook"),
    ],
    ids=range(6),
)
def test_a_wrong_sheet_names_its_cause(play, source, sheet, cause):
    with pytest.raises(ValueError, match=cause):
        play(source, sheet=sheet)
