"""Dates in other languages, in parts and as intervals, and labels that show an order."""

import datetime
import re

import pandas as pd
import pytest
from babel.dates import format_date
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.tables.samples import FRAME, SMALL, VALUES


def newest_first(name, labels):
    rows = [f"{label};{a};{b}\n" for label, (a, b) in zip(labels.split("|"), VALUES, strict=True)]
    return f"{name};a;b\n" + "".join(rows[::-1])


@settings(max_examples=20)
@given(
    start=st.dates(datetime.date(1990, 1, 1), datetime.date(2030, 1, 1)),
    language=st.sampled_from("en fr de es it pt nl sv da pl cs tr ru uk el ro id".split()),  # noqa: SIM905
    form=st.sampled_from(["d MMM y", "d. MMMM y", "dd-MMM-yy", "LLLL y", "EEEE d MMMM y", "long"]),
)
def test_months_in_many_languages(read, start, language, form):
    days = pd.date_range(start, periods=12, freq="MS")
    rows = [f"{format_date(day, form, language)};{at}.5\n" for at, day in enumerate(days)]
    frame = read("when;a\n" + "".join(rows[::-1]))
    assert list(frame.index) == list(days)
    assert frame["a"].is_monotonic_increasing


@pytest.mark.parametrize(
    ("name", "labels", "first"),
    [
        ("x", "1er fevr. 2024|2 MARS 2024|3 aout 2024", "2024-02-01"),
        ("x", "1 de març 2024|1 d’abr. 2024|1 d'oct. 2024", "2024-03"),
        ("x", "1 ינו׳ 2024|1 פבר׳ 2024|1 מרץ 2024", "2024-01"),
        ("x", "Okt 23|Dez 23|Mrz 24", "2023-10"),
        ("x", "2023年11月|2023年12月|2024年1月", "2023-11"),
        ("x", "2024년 1월 9일|2024년 1월 10일|2024년 2월 1일", "2024-01-09"),
        ("x", "2023M9|2023M10|2024M01", "2023-09"),
        ("x", "T3 2023|T4 2023|T1 2024", "2023-07"),
        ("x", "2023-S2|2024-S1|2024-S2", "2023-07"),
        ("x", "2020-W53|2021-W01|2021-W02", "2020-12-28"),
        (
            "x",
            "2024-01-15 21:00-22:00|2024-01-15 22:00-23:00|2024-01-15 23:00-00:00",
            "2024-01-15 21:00",
        ),
        (
            "x",
            "2024-01-15 21:00-05:00|2024-01-15 22:00-05:00|2024-01-15 23:00-05:00",
            "2024-01-16 02:00",
        ),
        ("x", "2024-01-01/2024-01-07|2024-01-08/2024-01-14|2024-01-15/2024-01-21", "2024"),
        ("x", "Jan 2024 to Mar 2024|Apr 2024 to Jun 2024|Jul 2024 to Sep 2024", "2024"),
        (
            "x",
            "2024-01-15 09:00-17:00|2024-01-16 09:00-17:00|2024-01-17 09:00-17:00",
            "2024-01-15 09:00",
        ),
        (
            "date;Hours",
            "2024-01-05;22 - 23|2024-01-05;23 - 00|2024-01-06;00 - 01",
            "2024-01-05 22:00",
        ),
        ("Jahr", "2021|2022|2023", "2021"),
        ("ts", "1706572800|1706659200|1706745600", "2024-01-30"),
        ("ts", "1706572801|1706572807|1706572809", "2024-01-30 00:00:01"),
        ("MESS_DATUM", "2024010522|2024010523|2024010600", "2024-01-05 22:00"),
        ("time", "202401050930|202401050940|202401051000", "2024-01-05 09:30"),
        ("x", "květen 2024|červen 2024|červenec 2024", "2024-05"),
        ("x", "1 мая 2024\u202fг.|2 мая 2024\u202fг.|1 июня 2024\u202fг.", "2024-05"),
        ("x", "1º fe\u0301vr. 2024|2 aou\u0302t 2024|3 de\u0301c. 2024", "2024-02"),
        ("Year;Period", "2023;M12|2024;M01|2024;M02", "2023-12"),
        ("date;hour", "2024-10-27;23|2024-10-27;24|2024-10-27;25", "2024-10-27 23:00"),
        ("Tag;Monat;Jahr", "31;12;2023|1;1;2024|2;1;2024", "2023-12-31"),
        ("Year;Month", "2023;November|2023;December|2024;January", "2023-11"),
        ("year;quarter", "2023;Q3|2023;Q4|2024;Q1", "2023-07"),
        ("year;week", "2020;53|2021;1|2021;2", "2020-12-28"),
        ("YEAR;DOY", "2023;365|2024;1|2024;2", "2023-12-31"),
        ("YYYY;MM;DD;hh;mm", "2024;1;5;9;30|2024;1;5;9;40|2024;1;5;10;0", "2024-01-05 09:30"),
        ("date;hour", "2024-01-05;22|2024-01-05;23|2024-01-06;0", "2024-01-05 22:00"),
        ("<DATE>;<TIME>", "20240105;93000|20240105;100000|20240106;0", "2024-01-05 09:30"),
        ("time;date", "9:30;2024-01-05|10:00;2024-01-05|9:30;2024-01-06", "2024-01-05 09:30"),
    ],
)
def test_dates_of_other_forms(read, name, labels, first):
    frame = read(newest_first(name, labels))
    assert (frame.to_numpy().tolist(), frame.index[0]) == (VALUES, pd.Timestamp(first))
    assert read.warnings == ["The rows were newest first, and are reversed."]


@pytest.mark.parametrize("dates", ["2021-01-01|2022-01-01|2023-01-01", "2021|2022|2023"])
def test_the_day_of_the_export_does_not_date_the_rows(read, dates):
    labels = "|".join(f"2024-05-01;{date}" for date in dates.split("|"))
    frame = read(newest_first("updated;TIME_PERIOD", labels))
    assert (frame.to_numpy().tolist(), list(frame.index.year)) == (VALUES, [2021, 2022, 2023])


@pytest.mark.parametrize(("names", "start"), [("people,b\n", 1_400_000_000), ("", 300_000_000)])
def test_large_amounts_that_grow_are_not_time_stamps(read, names, start):
    frame = read(names + "".join(f"{start + 7 * at},0.5\n" for at in range(8)))
    assert (frame.shape, read.warnings) == ((8, 2), [])


def test_a_date_in_three_columns_without_names(read):
    text = "2023 12 31 1.5\n2024 1 1 2.5\n2024 1 2 3.5\n"
    assert list(read(text).columns) == ["3"]
    assert read(text, columns=[*"0123"]).shape == (3, 4)


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("year;month;day", "2024;2;28|2024;2;30|2024;3;1"),
        ("year;week", "2023;52|2023;60|2024;1"),
        ("year;doy", "2023;365|2023;366|2024;2"),
    ],
)
def test_parts_that_give_no_date_are_an_error(read, name, labels):
    with pytest.raises(ValueError, match="Row 3 has no such date"):
        read(newest_first(name, labels))


@pytest.mark.parametrize(
    "labels",
    [
        "Week 9|Week 10|Week 11",
        "FY2022|FY2023|FY2024",
        "janvier|février|mars",
        "30 Jan|31 Jan|1 Feb",
        "9:00|9:30|10:00",
    ],
)
def test_labels_that_run_backwards_draw_a_warning(read, labels):
    text = newest_first("x", labels)
    assert read(text).to_numpy().tolist() == VALUES[::-1]
    assert "goes back" in read.warnings[-1]
    read(FRAME.set_axis(labels.split("|")).to_csv())
    assert not any("goes back" in each for each in read.warnings)


def test_labels_that_go_back_deep_in_the_file_draw_a_warning(read):
    read("x,a\n" + "".join(f"run {at},1\n" for at in [*range(1, 1500), 0]))
    assert "from 'run 1499' to 'run 0'" in read.warnings[-1]


def test_a_numeric_index_orders_the_rows(play):
    assert play(FRAME.set_axis([2023, 2022, 2021])).dates == "2021-01-01 to 2023-01-01"
    play(FRAME.set_axis(pd.Index([3, 2, 1], name="round")))
    assert "goes back from '3' to '2'" in play.warnings[0]


def test_names_that_resemble_dates_stay_names(read):
    assert list(read("Set 10,Gen 11\n1.5,2\n3,4\n").columns) == ["Set 10", "Gen 11"]
    assert list(read("date,HR\n2024-01-01,17\n2024-01-02,18\n").columns) == ["HR"]


@pytest.mark.parametrize(
    ("name", "amounts"),
    [
        ("visits per day", "11000|12000|15000"),
        ("lead time", "20000|15000|30000"),
        ("market data", "12000|11000|15000"),
        ("response_time", "2000|1800|2100"),
    ],
)
def test_amounts_whose_name_ends_like_a_date_draw_a_warning(read, name, amounts):
    text = newest_first(name, amounts)
    read(text)
    assert f"Column {name!r} was read as dates" in read.warnings[0]
    assert read(text, columns=[name, "a"])["a"].tolist() == FRAME["a"].tolist()[::-1]


@pytest.mark.parametrize(
    ("name", "labels"), [("fiscal year", "2021|2022|2023"), ("trade_date", "45321|45322|45323")]
)
def test_a_longer_name_can_be_unambiguous(read, name, labels):
    read(newest_first(name, labels))
    assert read.warnings == ["The rows were newest first, and are reversed."]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Date,a\n1872.01,1\n1871.12,2\n1871.11,2\n1871.1,3\n", "Date"),
        ("a,created_at\n1.5,1705276920\n1.6,1705276860\n1.7,1705276800\n", "created_at"),
        ("date,a,year\n2023-12-01,1.5,2023\n2024-01-01,2,2024\n", "year"),
    ],
)
def test_dates_that_are_played_as_an_item_draw_a_warning(read, text, name):
    read(text)
    assert [f"{name!r} is played as an item" in each for each in read.warnings] == [True]


def test_tickers_that_resemble_the_calendar_draw_no_warning(read):
    read("date,DAY,MO,T\n2024-01-01,61.5,41.5,17.5\n2024-01-02,62,42,17\n2024-01-03,61,41,18\n")
    assert read.warnings == []


def test_sorting_keeps_the_order_of_rows_with_one_date(read):
    days = [1 + 3 * row % 5 for row in range(100)]
    frame = read("date,a\n" + "".join(f"2024-01-0{day},{row}.5\n" for row, day in enumerate(days)))
    assert frame["a"].tolist() == [row + 0.5 for row in sorted(range(100), key=days.__getitem__)]
    assert "The rows were out of order, and are sorted by date." in read.warnings


def test_a_column_of_times_does_not_name_items(read):
    times = ["2024-01-06;10:00", "2024-01-06;9:00", "2024-01-05;10:00", "2024-01-05;9:00"]
    rows = [time.replace(";", f";{3 - at}.5;") for at, time in enumerate(times)]
    assert read("\n".join(["date;a;at", *rows]))["a"].tolist() == [0.5, 1.5, 2.5, 3.5]


@pytest.mark.parametrize("years", [(2100, 1700), (2100, 1800, 2000), (1700, 2100)])
def test_dates_in_nanoseconds_are_ordered_across_three_centuries(read, tmp_path, years):
    pytest.importorskip("pyarrow")
    dates = pd.to_datetime(list(map(str, years))).as_unit("ns")
    frame = pd.DataFrame({"date": dates, "year seen": years, "volume": 1_700_000_000})
    frame.to_parquet(tmp_path / "long.parquet")
    assert read((tmp_path / "long.parquet").read_bytes())["year seen"].tolist() == sorted(years)


@pytest.mark.parametrize("space", ["\xa0", "\u202f", "\u2009"])
@pytest.mark.parametrize("minutes", ["", ":00"])
def test_hours_with_unusual_spaces(read, space, minutes):
    text = (SMALL / "nordpool_hours.csv").read_text("utf-8")
    frame = read(re.sub(r"\xa0-\xa0(\d\d)", rf"{minutes}{space}-{space}\1{minutes}", text))
    assert (list(frame.columns), list(frame.index.hour)) == (["SYS", "SE1", "FI"], [0, 1, 2] * 2)


def test_hashes_have_no_order_to_go_back_in(read):
    read((SMALL / "hex_labels.csv").read_bytes())
    assert read.warnings == ["Dropped 1 column: 'hash' (labels)."]


@pytest.mark.parametrize(
    ("labels", "warns"),
    [
        ("run-9f3a61c|run-41bb07e|run-0c5d2aa", False),
        ("9b1deb4d-3b7d-4bad|1b9d6bcd-bbfd-4b2d|6ec0bd7f-11c0-43da", False),
        ("7GhT2kQ|3xYz9Lm|1Pq8Rs4", False),
        ("S02E01|S01E09|S01E08", True),
        ("01Mar2024:00|01Feb2024:00|01Jan2024:00", True),
        ("Spring2024|Autumn2023|Summer2023", True),
    ],
)
def test_labels_of_letters_and_digits_go_back_unless_they_are_hashes(read, labels, warns):
    read(FRAME.set_axis(labels.split("|")).to_csv())
    assert any("goes back" in each for each in read.warnings) == warns
