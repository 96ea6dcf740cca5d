"""Made-up files in the forms of real exports."""

import re

import pandas as pd
import pytest

from tests.tables.samples import SMALL

BANK = "XY1.D.ABC/Kurs der Musterbank"
# The rows, columns, missing values, first date, last value of the first column, and the warning.
TABLES = {
    "bundesbank_metadata.csv": (5, [BANK], 1, "2024-01-14", 1.2452, "Dezimalstellen"),
    "dates_across.csv": (5, ["Aland", "Borovia", "Cestia"], 1, "2019", 0.7, "items="),
    "ellipsis_missing.csv": (4, ["Oil", "Gas"], 1, "2023-10", 77.3, "missing"),
    "entsoe_intervals.csv": (4, ["Day-ahead Price [EUR/MWh]"], 0, "2024-01-15", 63.8, "Currency"),
    "french_months_backwards.csv": (6, ["Dernier", "Ouv."], 0, "2023-04", 1180.3, "reversed"),
    "french_months_refused.csv": (4, ["Dernier", "Ouv."], 0, "2023-09", 1150.1, "reversed"),
    "gbk_common.csv": (3, ["开盘价", "收盘价"], 0, "2024-01-15", 5.7, "encoding="),
    "klines_no_header.csv": (4, [*"12345789", "10", "11"], 0, "2024-01-15", 103.1, "'6' (dates)"),
    "long_form_duplicates.csv": (3, ["ALDER INC", "BIRCH CORP"], 0, "2023-01-31", 0.008, "items="),
    "long_form_symbol.csv": (3, ["AAA", "BBB"], 0, "2024", 10.2, "items="),
    "mixed_tabs_spaces.txt": (9, ["North", "South"], 0, "2024-01-05", 123.25, None),
    "ratings_99.csv": (4, [*"01234"], 0, None, 3, "missing=[99]"),
    "volume_suffix.csv": (3, ["Último", "Vol.", "% var."], 0, "2024-01-15", 1020.5, "reversed"),
    "year_mon_day.txt": (5, ["rate"], 0, "2023-12-28", 1.4333, None),
}


@pytest.mark.parametrize("name", TABLES)
def test_each_file_gives_its_table(read, name):
    rows, columns, missing, start, last, warning = TABLES[name]
    frame = read((SMALL / name).read_bytes())
    assert (len(frame), list(frame.columns)) == (rows, columns)
    assert (frame.isna().sum().sum(), frame.iat[-1, 0]) == (missing, last)
    assert frame.index[0] == (pd.Timestamp(start) if start else 0)
    assert sum(warning in each for each in read.warnings) == 1 if warning else not read.warnings


def test_a_column_that_no_row_reaches_is_empty_and_no_sign_of_a_cut(read):
    read((SMALL / "entsoe_intervals.csv").read_bytes())
    assert read.warnings == ["Dropped 2 columns: 'Currency' (labels), 'BZN|XX' (empty)."]


def test_volumes_with_a_suffix_are_numbers_and_terms_are_not(read):
    volumes = read((SMALL / "volume_suffix.csv").read_bytes())["Vol."]
    assert volumes.tolist() == pytest.approx([98.1e6, 139.43e6, 32.88e6])
    assert read("a,b\n1.5,2.5M\n2.5,2.5M\n")["b"].tolist() == [2.5e6, 2.5e6]
    assert list(read("a,term\n1.5,3M\n2.5,6M\n").columns) == ["a"]
    with pytest.raises(ValueError, match="'5M' is not a number"):
        read("a,b\n1.5,3\n2.5,5M\n3.5,4\n")


@pytest.mark.parametrize(
    "respell",
    [
        str,
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: re.sub(r"\.\d+", "", text),
        lambda text: text.replace("410200,415300,419400", "410200.0,415300.0,419400.0"),
        lambda text: text.replace("410200,415300,419400", "1,2,3"),
        lambda text: text.replace("410200,415300,419400", "61,55,41"),
    ],
)
def test_a_header_of_ids_is_pointed_out(read, respell):
    text = respell((SMALL / "numeric_ids_header.csv").read_text())
    assert read(text).shape == (25, 3)
    assert ["pass header=True" in each for each in read.warnings] == [True]
    assert (read(text, header=True).shape, read.warnings) == ((24, 3), [])
    assert (read(text, header=False).shape, read.warnings) == ((25, 3), [])


@pytest.mark.parametrize("first", ["0,0,0", "100,100,100", "61.5,55.0,40.0"])
def test_a_first_row_of_values_is_not_taken_for_ids(read, first):
    read((SMALL / "numeric_ids_header.csv").read_text().replace("410200,415300,419400", first))
    assert read.warnings == []


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", "])
def test_a_quoted_cell_may_have_many_lines(read, separator):
    frame = read((SMALL / "long_quoted_cell.csv").read_text().replace(",", separator))
    assert (frame.shape, frame.iloc[9].tolist()) == ((20, 2), [2, 4])


def test_two_stray_quotes_do_not_swallow_the_rows_between_them(read):
    rows = "1,ok,2\n" * 20
    with pytest.raises(ValueError, match="quotation mark"):
        read(f'a,note,b\n{rows}1,"ok,2\n{rows}1,ok",2\n')


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("ending", [" trains were late", " trains, 2 buses", ""])
def test_a_quoted_list_with_numbers_is_one_cell(read, separator, ending):
    text = (SMALL / "quoted_list_with_numbers.csv").read_text()
    frame = read(text.replace(" trains were late", ending).replace(",", separator))
    assert (len(frame), frame.sum().tolist()) == (20, [115, 35])


def test_two_stray_quotes_do_not_swallow_rows_of_flags(read):
    rows = "True,ok,False\n" * 20
    with pytest.raises(ValueError, match="quotation mark"):
        read(f'a,note,b\n{rows}True,"ok,True\n{rows}True,ok",True\n')
