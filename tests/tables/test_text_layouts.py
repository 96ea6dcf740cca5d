"""One small table, saved in the ways that people and programs save it."""

import codecs

import numpy as np
import pandas as pd
import pytest

from tests.tables.samples import DATED, DAYS, FRAME, PLAIN, SMALL, VALUES


def with_dates(*dates, name="date"):
    return FRAME.set_axis(pd.Index(dates, name=name)).to_csv()


NAMED = {
    "plain": PLAIN,
    "dated": DATED,
    "bom": DATED.encode("utf-8-sig"),
    "utf-16": DATED.replace(",", "\t").encode("utf-16"),
    "utf-16, no mark": DATED.encode("utf-16-be"),
    "utf-32": codecs.BOM_UTF32_LE + DATED.encode("utf-32-le"),
    "cp1252": "a;b\n1,5 €;1.234,25 €\n-2,5 €;3 €\n4,25 €;0,5 €".encode("cp1252"),
    "cr": DATED.replace("\n", "\r"),
    "cr cr lf": DATED.replace("\n", "\r\r\n"),
    "sep line": "sep=;\n" + DATED.replace(",", ";"),
    "spaces after commas": DATED.replace(",", ", "),
    "trailing separators": DATED.replace("\n", ",\n") + ",,,\n,,,\n",
    "trailing separators on rows only": PLAIN.replace("\n", ",\n").replace("b,", "b"),
    "quoted": FRAME.to_csv(index=False, quoting=1),
    "quoted decimal commas": FRAME.to_csv(index=False, decimal=","),
    "spaces and decimal commas": FRAME.to_csv(index=False, sep=" ", decimal=","),
    "accounting": 'a,b\n$1.50,"$1,234.25"\n($2.50),$3.00\n$4.25,$0.50\n',
    "swiss": "a;b\n1.5;1'234.25\n−2.5;3\n4.25;.5\n",
    "percent": "a,b\n150%,123425%\n-250%,300 %\n425%,50%\n",
    "title and footer": "Costs, as of Jan 5, 2024\n\n" + DATED + "\nSource: us, 2024\n",
    "title on the names": "Costs of 2024\n" + PLAIN + "All rights reserved\n",
    "padded notes": "Exported,2024-01-05,\nRows,3,\n,,\n" + DATED,
    "notes below the names": DATED.replace("b\n", "b\nMultiplier:,1,1\n"),
    "dashes for units": PLAIN.replace("b\n", "b\n-,-\n"),
    "total": DATED + "Total,3.25,1237.75\n",
    "total of labels": "item,a,b\nx,1.5,1234.25\ny,-2.5,3\nz,4.25,0.5\nTotal,3.25,1237.75\n",
    "comments": "# one\n# 2, 3\n" + PLAIN.replace("3\n", "3\n# 4,5\n\n"),
    "second block": DATED + "\nAnnual\nyear,a,b\n2024,1,2\n2025,3,4\n2026,5,6\n2027,7,8\n",
    "repeated header": PLAIN + PLAIN.replace("1.5", "7"),
    "fenced": "```csv\n" + DATED + "```\n",
    "markdown": "| a | b |\n|---|---:|\n| 1.5 | 1234.25 |\n| -2.5 | 3 |\n| 4.25 | 0.5 |\n",
    "numpy": "# a b\n1.5e+00 1.23425e+03\n-2.5e+00 3e+00\n4.25e+00 5e-01\n",
    "pandas": FRAME.to_csv(),
    "pandas, filtered": FRAME.set_axis([4, 9, 7]).to_csv(),
    "pandas, saved twice": FRAME.rename_axis("Unnamed: 0").reset_index().to_csv(),
    "pandas, printed": FRAME.to_string(),
    "pandas, printed with dates": FRAME.set_axis(DAYS.rename("date")).to_string(),
    "pandas, printed with times": FRAME.set_axis(DAYS + pd.Timedelta("9h")).to_string(),
    "r csv": '"","a","b"\n"1",1.5,1234.25\n"2",-2.5,3\n"3",4.25,0.5\n',
    "r table": '"a" "b"\n"1" 1.5 1234.25\n"2" -2.5 3\n"3" 4.25 0.5\n',
    "r table with commas": '"a","b"\n"1",1.5,1234.25\n"2",-2.5,3\n"3",4.25,0.5\n',
    "row numbers": with_dates(1, 2, 3, name="attempt"),
    "padded row numbers": with_dates("001", "002", "003", name="id"),
    "labels": with_dates("Week 1", "Week 2", "Week 3", name="when"),
    "dates last": "a,b,date\n4.25,0.5,2024-02-01\n-2.5,3,2024-01-31\n1.5,1234.25,2024-01-30\n",
    "shuffled": "date,a,b\n2024-01-31,-2.5,3\n2024-01-30,1.5,1234.25\n2024-02-01,4.25,0.5\n",
    "date and time": "Date,Time,a,b\n2024-01-30,11:00,4.25,0.5\n2024-01-30,10:00,-2.5,3\n"
    "2024-01-30,9:00,1.5,1234.25\n",
    "year and month": "year,month,a,b\n2024,2,4.25,0.5\n2024,1,-2.5,3\n2023,12,1.5,1234.25\n",
    "spaced dates": "date a b\n1 Feb 2024 4.25 0.5\n31 Jan 2024 -2.5 3\n30 Jan 2024 1.5 1234.25\n",
    "tabs and spaces": "a   b\n1.5 \t1234.25\t\n-2.5    3\n 4.25\t0.5\n",
    "metadata": DATED.replace("b\n", "b\nUnit,EUR,kg\nDecimals,2,2\nSource,us,them\n"),
    "one row of metadata": DATED.replace("b\n", "b\nUpdated,2024-03-01,2024-03-02\n"),
    "metadata over years": with_dates(2021, 2022, 2023).replace("b\n", "b\nDecimals,2,2\n"),
    "metadata after a gap": DATED.replace("b\n", "b\n\nUnit,EUR,kg\nDecimals,2,2\n\n"),
    "gap after a month": with_dates("Jan 24", "Feb 24", "Mar 24").replace("Feb", "\nFeb"),
    "metadata under no corner": DATED.replace("date,a,b\n", ",a,b\nUnit,EUR,kg\nDigits,2,2\n"),
    "metadata under any name": DATED.replace("date,a,b\n", "Series,a,b\nUnit,EUR,kg\nDigits,2,2\n"),
    "empty column": "a,none,b\n1.5,,1234.25\n-2.5,-,3\n4.25,,0.5\n",
}
OTHERWISE_NAMED = {
    "no header": (PLAIN[4:], ["0", "1"]),
    "no header, dated": (DATED[9:], ["1", "2"]),
    "pandas' numbers": (pd.DataFrame(VALUES).to_csv(), ["0", "1"]),
    "pandas' numbers, no index": (pd.DataFrame(VALUES).to_csv(index=False), ["0", "1"]),
    "numeric tickers": (DATED.replace("a,b", "7203,6758"), ["7203", "6758"]),
    "years": ("item,2020,2021\nx,1.5,1234.25\ny,-2.5,3\nz,4.25,0.5\n", ["2020", "2021"]),
    "twins": (PLAIN.replace("a,b", "a,a"), ["a", "a.1"]),
    "merged group": (",Acme,\n" + DATED, ["Acme/a", "Acme/b"]),
    "units": (DATED.replace("b\n", "b\n,USD,kg\n"), ["a/USD", "b/kg"]),
    "three rows": ("Ticker,X,X\nPrice,a,b\nDate,,\n" + DATED[9:], ["X/a", "X/b"]),
    "wrapped name": (DATED.replace("a,b", '"net\ncost",b'), ["net cost", "b"]),
    "aligned": (
        "Adj Close   Open price\n1.5  1234.25\n-2.5  3\n4.25  0.5",
        ["Adj Close", "Open price"],
    ),
    "cyrillic": (
        PLAIN.replace("a,b", "Стоимость товара,Количество продаж").encode("cp1251"),
        ["Стоимость товара", "Количество продаж"],
    ),
}
FORMS = {name: (content, ["a", "b"]) for name, content in NAMED.items()} | OTHERWISE_NAMED


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_table(read, form):
    content, names = FORMS[form]
    frame = read(content)
    np.testing.assert_allclose(frame.to_numpy(), VALUES, rtol=1e-15)
    assert list(frame.columns) == names


@pytest.mark.parametrize(
    "form",
    "%Y-%m-%d|%Y/%m/%d|%Y%m%d|%d/%m/%Y|%m/%d/%Y|%d.%m.%Y|%d.%m.%y|%m/%d/%y|%d-%b-%y|%d %B %Y"  # noqa: SIM905
    "|%b %d, %Y|%A, %B %d, %Y|%Y-%m-%dT%H:%M:%SZ|%m/%d/%Y %I:%M %p|%Y年%m月%d日".split("|"),
)
@pytest.mark.parametrize("order", [1, -1])
def test_dates(read, form, order):
    text = (
        FRAME.set_axis([day.strftime(form) for day in DAYS]).rename_axis("date")[::order].to_csv()
    )
    frame = read(text)
    assert list(frame.index) == list(DAYS)
    assert frame.to_numpy().tolist() == VALUES


@pytest.mark.parametrize(
    ("dates", "first"),
    [
        (("202311", "202312", "202401"), "2023-11-01"),
        (("2023-11", "2023-12", "2024-01"), "2023-11-01"),
        (("Nov-23", "Dec-23", "Jan-24"), "2023-11-01"),
        (("2023Q3", "2023Q4", "2024Q1"), "2023-07-01"),
        ((2021, 2022, 2023), "2021-01-01"),
        ((45321, 45322, 45323), "2024-01-30"),
        ((1706572800, 1706659200, 1706745600), "2024-01-30"),
        (("31/12/65", "31/12/99", "31/12/20"), "1965-12-31"),
    ],
)
def test_periods_and_numeric_dates(read, dates, first):
    frame = read(with_dates(*dates))
    assert frame.index[0] == pd.Timestamp(first)
    assert frame.to_numpy().tolist() == VALUES


def test_the_hour_that_autumn_repeats_stays_in_place(read):
    times = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"]
    frame = read("date;a\n" + "".join(f"27.10.2024 {t};{i}\n" for i, t in enumerate(times)))
    assert frame.a.tolist() == [0, 1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1.5\n2\n", [[1.5], [2]]),
        ("price\n1,5\n2,25\n", [[1.5], [2.25]]),
        ("1,5\n2\n", [[1.5], [2]]),
        ("Total cost\n1.5 %\n2 %\n", [[0.015], [0.02]]),
        ("a,b\n1,5\n2,25\n", [[1, 5], [2, 25]]),
        ("a,b\n1,4\n2,5\n3,6\n", [[1, 4], [2, 5], [3, 6]]),
        ("100 200\n300 400\n", [[100, 200], [300, 400]]),
        ("a,b\n1,2\n", [[1, 2]]),
        ("a,b\n,2.5\n1.5,\n", [[np.nan, 2.5], [1.5, np.nan]]),
        ("a,b\n1,2\nNA,NA\n3,4\n", [[1, 2], [np.nan, np.nan], [3, 4]]),
        ("date,a\n2024-01-01,\n2024-01-02,1\n2024-01-03,\n", [[np.nan], [1], [np.nan]]),
        ("a;b\n" + "1.234;7\n" * 300 + "2;0,5\n", [[1234, 7]] * 300 + [[2, 0.5]]),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_ambiguous_texts(read, text, values):
    np.testing.assert_array_equal(read(text).to_numpy(), values)


def test_lines_longer_than_the_sample_of_them(read):
    values = np.random.default_rng(0).normal(size=(20, 250)).round(6)
    hours = pd.date_range("2024", periods=len(values), freq="h")
    frame = read(pd.DataFrame(values, hours).add_prefix("item").to_csv())
    np.testing.assert_array_equal(frame, values)


def test_spaces_in_names_and_dates_do_not_outvote_the_commas(read):
    text = (SMALL / "entsoe_intervals.csv").read_text().replace("Day-ahead", "Day ahead")
    assert read(text).iloc[:, 0].tolist() == [70.15, 65.4, 61.25, 63.8]


def test_spaces_that_begin_below_the_first_row(read):
    frame = read("date,a,b\n2024-01-01,1,2\n 2024-01-02, 3,  \n2024-01-03, NA, 4\n")
    np.testing.assert_array_equal(frame, [[1, 2], [3, np.nan], [np.nan, 4]])
    assert frame.index.day.tolist() == [1, 2, 3]
