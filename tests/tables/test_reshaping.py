"""Long form, and dates across the columns."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hypercube_env.tables.io import limits
from tests.tables.samples import DAYS, FRAME, VALUES

WIDE = FRAME.set_axis(DAYS.rename("date"))
LONG = WIDE.reset_index().melt("date", var_name="name", value_name="x")
IDS = LONG["name"].map({"a": 10107, "b": 14593})


def csv(frame, **options):
    return frame.to_csv(index=False, **options)


LONG_FORMS = {
    "by item": (LONG, "ab"),
    "by date, newest first": (LONG.sort_values("date", ascending=False, kind="stable"), "ab"),
    "all lines twice": (pd.concat([LONG, LONG]), "ab"),
    "label last": (LONG[["x", "date", "name"]], "ab"),
    "numeric id": (LONG.assign(name=IDS).rename(columns={"name": "PERMNO"}), ["10107", "14593"]),
    "second id": (LONG.assign(siccd=IDS, currency="USD"), "ab"),
    "renamed firm": (LONG.assign(permno=IDS, name=[*"aacbbb"]), ["10107", "14593"]),
    "ticker and sector": (LONG.assign(ticker=LONG["name"], name=[*"uuuvvv"]), "ab"),
    "padded labels": (LONG.assign(name=["é", "é ", "e\u0301", "b", "b", "b"]), "éb"),
    "odd spaces": (LONG.assign(name=["a z", "a\xa0z", "a  z", "b", "b", "b"]), ["a z", "b"]),
    "leading zeros": (
        LONG.rename(columns={"name": "code"}).replace({"a": "001", "b": "1"}),
        ["001", "1"],
    ),
    "the ticker NA": (LONG.rename(columns={"name": "ticker"}).replace("a", "NA"), ["NA", "b"]),
    "day of listing": (LONG.assign(ipo=DAYS[:2].repeat(3))[["ipo", *LONG]], "ab"),
    "numbered dates": (LONG.assign(date=LONG["date"].dt.strftime("%Y%m%d").astype(int)), "ab"),
    "short years": (LONG.assign(date=LONG["date"].dt.strftime("%m/%d/%y")), "ab"),
    "round numbers": (LONG.assign(date=[1, 2, 3] * 2).rename(columns={"date": "round"}), "ab"),
}


@pytest.mark.parametrize("form", LONG_FORMS)
def test_long_form_is_pivoted_with_one_warning(play, form):
    frame, names = LONG_FORMS[form]
    indexed = frame.set_index([name for name in frame if name != "x"])
    categories = frame.astype({name: "category" for name in frame if frame[name].dtype.kind == "O"})
    for source in (csv(frame), frame, indexed, categories):
        table = play(source, scale=2048)
        assert ((table.losses * 2048).tolist(), table.items) == (VALUES, list(names))
        assert ["items=" in each for each in play.warnings] == [True]


@settings(max_examples=15)
@given(days=st.integers(3, 6), items=st.integers(2, 5), seed=st.integers(0, 99))
def test_any_order_of_rows_or_columns_gives_the_same_table(read, days, items, seed):
    rng = np.random.default_rng(seed)
    dates = pd.date_range("2024-01-30", periods=days, name="date")
    wide = pd.DataFrame(rng.integers(-99, 99, (days, items)) / 8, dates, list("vwxyz"[:items]))
    wide.iat[rng.integers(days), rng.integers(items)] = np.nan
    long = wide.reset_index().melt("date", var_name="ticker").dropna()
    across = wide.sample(frac=1, random_state=seed).T
    for text in (csv(long.sample(frac=1, random_state=seed)), across.to_csv()):
        frame = read(text)
        np.testing.assert_array_equal(frame[wide.columns], wide)
        assert list(frame.index) == list(dates)


def test_several_columns_of_values(read, play):
    text = csv(LONG.assign(y=-LONG["x"]))
    with pytest.raises(ValueError, match=r"several columns of values.*columns='y'"):
        read(text)
    assert read(text, columns="X").to_dict() == WIDE.to_dict()
    assert read(text, columns=["x", "b"]).to_dict() == WIDE[["b"]].to_dict()
    assert list(read(text, columns="*").columns) == ["a/x", "a/y", "b/x", "b/y"]
    assert list(read(text, columns="*/y").columns) == ["a/y", "b/y"]
    candles = LONG.assign(x=LONG["x"].abs(), close=range(1, 7)).rename(columns={"x": "open"})
    assert play(candles, kind="prices").items == ["a/close", "b/close"]


def test_long_form_of_one_date_is_one_round(read):
    assert read(csv(LONG[::3])).to_numpy().tolist() == VALUES[:1]


def test_two_labels_name_an_item_together(read):
    both = pd.concat([LONG.assign(series="gdp"), LONG.assign(series="cpi")])
    assert list(read(csv(both)).columns) == ["a/gdp", "b/gdp", "a/cpi", "b/cpi"]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (csv(LONG) + "2024-01-31,b,7\n", {}, "'b' has two values of 'x' for 2024-01-31"),
        (csv(LONG.assign(name=IDS)), {}, "items='name'.*items=\"columns\""),
        (csv(LONG), {"items": "nmae"}, "Did you mean 'name'"),
        (csv(LONG[["name", "x"]]), {"items": "name"}, "needs a column of dates"),
        (WIDE.assign(c=1).set_axis(DAYS, axis=1).to_csv(), {}, 'down and across.*items="rows"'),
    ],
    ids=range(5),
)
def test_two_readings_name_the_option(read, text, options, cause):
    with pytest.raises(ValueError, match=cause):
        read(text, **options)


def test_items_overrides_the_guess(read, play):
    frame = read(csv(LONG.assign(name=IDS)), items="name")
    assert (frame.to_numpy().tolist(), read.warnings) == (VALUES, [])
    assert read(csv(LONG), items="columns").shape == (6, 1)
    assert read(WIDE.T.to_csv(), items="columns").shape == (2, 3)
    assert read(FRAME.T.add_prefix("run ").to_csv(), items="rows").to_dict() == FRAME.to_dict()
    assert play([[1, 0, 0.5]], items="rows").losses.tolist() == [[1], [0], [0.5]]


@pytest.mark.parametrize(
    "labels", [None, ["Tue"] * 3 + ["Wed"] * 3, [*"uvwxyz"], ["buy", "buy", "sell"] * 2]
)
def test_a_wide_table_whose_dates_repeat_stays(read, labels):
    frame = pd.DataFrame({"date": DAYS[:2].repeat(3), "note": labels, "a": [3, 1, 4, 1, 5, 9]})
    assert read(csv(frame.assign(b=0.5)))["a"].tolist() == [3, 1, 4, 1, 5, 9]


@pytest.mark.parametrize(
    "text",
    ["hour,x,a\n0,Mon,1\n1,Mon,2\n0,Tue,3\n1,Tue,4\n", "t,x,a\n1,0,1\n0,1,2\n1,1,3\n0,0,4\n"],
)
def test_numbers_that_recur_are_not_always_rounds(read, text):
    assert read(text)["a"].tolist() == [1, 2, 3, 4]


def test_an_id_is_named_where_items_share_not_date(read):
    days = pd.date_range("2024", periods=len(LONG))
    read(csv(LONG.assign(date=days, name=IDS).rename(columns={"name": "gvkey"})))
    assert ["items='gvkey'" in each for each in read.warnings] == [True]


def test_the_limit_applies_to_the_pivoted_table(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 200)
    days = pd.date_range("2024", periods=20).repeat(2)
    frame = pd.DataFrame({"date": days, "ticker": [f"t{at % 20}" for at in range(40)], "x": 1.5})
    with pytest.raises(ValueError, match="over the limit"):
        read(csv(frame))


@pytest.mark.parametrize(
    "names",
    [
        "2021,2022,2023",
        "2010,2015,2020",
        "2021 [YR2021],2022 [YR2022],2023 [YR2023]",
        "X2021,X2022,X2023",
        "202311,202312,202401",
        "2023Q3,2023Q4,2024Q1",
        "1/30/24,1/31/24,2/1/24",
        "déc. 2023,janv. 2024,févr. 2024",
    ],
)
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("corner", ["country", ""])
def test_dates_across_are_transposed_with_one_warning(play, names, order, corner):
    text = FRAME.set_axis(names.split(","))[::order].T.rename_axis(corner).to_csv()
    for source in (text, pd.read_csv(io.StringIO(text), index_col=0)):
        table = play(source, scale=2048)
        assert ((table.losses * 2048).tolist(), table.items) == (VALUES, ["a", "b"])
        assert ["items=" in each for each in play.warnings] == [True]


def test_a_caption_over_the_years_is_not_a_row_of_names(read):
    frame = read("Where,Growth,,\n" + FRAME.set_axis([2021, 2022, 2023]).T.to_csv(index_label="x"))
    assert frame.to_numpy().tolist() == VALUES


@pytest.mark.parametrize(
    "text",
    [
        "2021,2022,2023\n1.5,2,3\n4,5,6\n",
        "month,2021,2022,2023\nJan,1.5,2,3\nFeb,4,5,6\n",
        "name,1925,1801,2002\nx,1.5,2,3\ny,4,5,6\n",
        "date,1925,1928,2002\n2024-01-01,1.5,2,3\n2024-01-02,4,5,6\n",
    ],
)
def test_years_may_name_items(read, text):
    assert read(text, header=True).to_numpy().tolist() == [[1.5, 2, 3], [4, 5, 6]]
    assert sum('items="rows"' in each for each in read.warnings) == ("date" not in text)


def test_short_years_that_may_come_first_are_refused_in_long_form_too(read):
    with pytest.raises(ValueError, match="four digits"):
        read(csv(LONG.assign(date=["23-12-20", "24-01-05", "24-02-10"] * 2)))
    days = ["25.01.24", "10.02.24", "11.02.24"]
    rows = [f"a,{day},1.5" for day in days] + [f"b,{day},2.5" for day in ["20.12.23", *days]]
    assert read("\n".join(["name,date,x", *rows]), dayfirst=True).shape == (4, 2)


def test_numbers_that_items_leaves_out_draw_a_warning(read):
    read(csv(LONG.assign(fee=IDS / 2)), items="name")
    assert read.warnings == ["Dropped 1 column: 'fee' (constant per item)."]
    read("name,2021,2022,2023,2024E\nx,1.5,2,3,4\ny,4,5,6,7\n", items="rows")
    assert read.warnings == ["Dropped 1 column: '2024E' (no date)."]


@pytest.mark.parametrize("names", ["Week 3,Week 2,Week 1", "Mar,Feb,Jan"])
def test_names_that_run_backwards_across_draw_a_warning(read, names):
    read(f"name,{names}\nx,1.5,2,3\ny,4,5,6\n", items="rows")
    assert ["goes back" in each for each in read.warnings] == [True]


def test_a_code_for_missing_is_not_a_second_value(read):
    assert read(csv(LONG) + "2024-01-31,b,-99\n", missing=-99).to_numpy().tolist() == VALUES


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (csv(LONG).replace("-2.5", "inf"), "Row 3, column 'x': inf"),
        (WIDE.T.to_csv().replace("-2.5", "inf"), "Row 2, column '2024-01-31': inf"),
        (WIDE.T.to_csv().replace("02-01", "02-31"), "The column name '2024-02-31' is not a date"),
    ],
    ids=range(3),
)
def test_errors_give_the_place_in_the_file(read, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)
