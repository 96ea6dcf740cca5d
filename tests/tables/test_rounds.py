"""Long form whose rounds the user names, and the warnings that suggest it."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hypercube_env.tables.io import limits
from hypercube_env.tables.losses import KINDS
from tests.tables.samples import SMALL

RESULTS = (SMALL / "results_long_no_dates.csv").read_text()
RATINGS = (SMALL / "ratings_no_header.data").read_text()
BY_DATASET = {"items": "model", "rounds": "dataset", "columns": "accuracy"}
BY_USER = {"rounds": "0", "items": "1"}


def test_results_by_data_set(read):
    frame = read(RESULTS, **BY_DATASET)
    assert frame.to_dict("list") == {"tree": [0.71, 0.64, 0.88], "net": [0.75, 0.61, 0.93]}
    assert read.warnings == []


@settings(max_examples=25)
@given(rows=st.permutations(range(12)), missing=st.integers(0, 2))
def test_labels_are_rounds_in_the_order_of_first_appearance(read, rows, missing):
    cells = [(["wine", "iris", "adult", "mnist"][at % 4], "xyz"[at // 4], at / 8) for at in rows]
    long = pd.DataFrame(cells[missing:], columns=["dataset", "model", "accuracy"])
    wide = long.pivot(index="dataset", columns="model", values="accuracy")
    expected = wide.loc[long["dataset"].unique(), long["model"].unique()]
    np.testing.assert_array_equal(read(long.to_csv(index=False), **BY_DATASET), expected)


def test_numbered_rounds_are_sorted_and_repeats_are_averaged(read):
    frame = read(RATINGS, columns="2", **BY_USER)
    assert list(frame.columns) == ["7", "9", "4"]
    np.testing.assert_allclose(frame["9"], [4, 2, 5 / 3, 2, np.nan, 2], rtol=1e-15)
    assert sum("averaged" in each for each in read.warnings) == 1


def test_rounds_chooses_among_columns_of_dates(read):
    text = """date,due,model,x
2024-01-01,2024-02-02,a,1.5
2024-01-01,2024-02-01,a,2.5
2024-01-02,2024-02-01,b,3.5
2024-01-02,2024-02-02,b,4.5
"""
    frame = read(text, rounds="due", items="model")
    assert frame.to_numpy().tolist() == [[2.5, 3.5], [1.5, 4.5]]
    assert list(frame.index) == list(pd.date_range("2024-02-01", periods=2))
    with pytest.raises(ValueError, match="'a' has two values of 'x' for 2024-01-01"):
        read(text, rounds="date", items="model")


def test_labelled_rounds_that_run_backwards_draw_a_warning(read):
    read(RESULTS.replace("d1", "d4"), **BY_DATASET)
    assert ["goes back from 'd4' to 'd2'" in each for each in read.warnings] == [True]


def test_items_are_picked_before_the_limit_on_cells(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 200)
    text = "".join(f"{10 + at},{at},{at % 5 + 1},{9e8 + at:.0f}\n" for at in range(40))
    with pytest.raises(ValueError, match=r"over the limit.*columns="):
        read(text, columns="2", **BY_USER)
    frame = read(text, columns=["2", "3", "2"], **BY_USER)
    assert (len(frame), frame.max().to_dict()) == (40, {"3": 4, "2": 3})


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (RESULTS, {"rounds": "dataset"}, "items= too"),
        (RESULTS, {"rounds": "model", "items": "model"}, "items= too"),
        (RESULTS, {"rounds": "datset", "items": "model"}, "Did you mean 'dataset'"),
        (RESULTS, {"rounds": 1, "items": "model"}, "as in rounds='1'"),
        (RESULTS, {"items": "model"}, "named in rounds="),
        (RESULTS.replace("net,d2", "net,"), BY_DATASET, "Row 6 has no 'dataset'"),
    ],
    ids=range(6),
)
def test_wrong_rounds_name_their_cause(read, text, options, cause):
    with pytest.raises(ValueError, match=cause):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (RESULTS, "rounds='dataset', items='model'"),
        (RESULTS.replace(",d", ",", 7).replace("ataset", "fold"), "rounds='fold', items='model'"),
        ("userId,movieId,x\n1,7,5\n1,9,4\n2,7,1\n3,9,2\n3,7,2\n", "rounds='userId'"),
    ],
    ids=range(3),
)
def test_long_form_without_dates_draws_a_warning(read, text, advice):
    read(text)
    assert sum(advice in each for each in read.warnings) == 1
    read(text, items="columns")
    assert not any("long form" in each for each in read.warnings)


def test_a_wide_table_with_labels_is_not_taken_for_long_form(read):
    counts = np.random.default_rng(0).integers(15, size=(30, 3))
    frame = pd.DataFrame(counts, columns=[*"abc"]).assign(shift=["early", "late"] * 15)
    read(frame.to_csv(index=False))
    assert read.warnings == ["Dropped 1 column: 'shift' (labels)."]


@pytest.mark.parametrize("kind", KINDS)
def test_time_stamps_that_are_played_draw_a_warning(play, kind):
    ratings = np.loadtxt(SMALL / "ratings_no_header.data")
    named = pd.DataFrame(ratings * [1, 1, 1, 1000], columns=["a", "b", "c", "rated_at"])
    for source, name in [(RATINGS, "3"), (ratings, "3"), (named, "rated_at")]:
        play(source, kind=kind)
        (warning,) = [each for each in play.warnings if repr(name) in each]
        assert "looks like time stamps. Name the items in columns=" in warning
    play(RATINGS, kind=kind, columns="2")
    assert not any("looks like time stamps" in each for each in play.warnings)


@pytest.mark.parametrize("gap", ["", "NaN", "-", "OOM"])
def test_first_rows_without_a_value_are_no_part_of_the_header(read, gap):
    rows = f"tree,iris,{gap}\nnet,wine,{gap}\ntree,wine,.6\nnet,iris,.8\nnet,mnist,.5\n"
    frame = read(f"model,dataset,accuracy\n{rows}", missing="OOM", **BY_DATASET)
    assert frame.fillna(9).to_dict("list") == {"tree": [9, 0.6, 9], "net": [0.8, 9, 0.5]}


def test_ratings_with_time_stamps_over_the_limit_are_told_of_rounds(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 200)
    rows = [f"{at // 10},{at % 10},{at % 7 / 2},{10**9 + 977 * at}\n" for at in range(40)]
    text = "".join(["userId,movieId,rating,timestamp\n", *rows])
    with pytest.raises(ValueError, match=r"over the limit.*40 rounds and 10 items.*rounds="):
        read(text, items="movieId", columns="rating")
    with pytest.raises(ValueError, match="as in columns='rating'"):
        read(text, items="movieId", rounds="userId")
    assert read(text, items="movieId", rounds="userId", columns="rating").shape == (4, 10)


def test_versions_keep_their_spelling_and_their_order(read):
    text = (SMALL / "version_labels.csv").read_text()
    expected = {"3.1": [5, 6, 7], "3.10": [4, 3, 2]}
    assert read(text, rounds="release", items="python").to_dict("list") == expected
    assert read.warnings == []
    assert read(text.partition("\n")[2], **BY_USER).to_dict("list") == expected
    german = read(text.replace(",", ";").replace(".", ","), rounds="release", items="python")
    assert german["3,10"].tolist() == expected["3.10"]


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("3.9 3.10", "3.9 3.10"),
        ("1.0 1.5", "1.0 1.5"),
        ("12e3 120e2", "12e3 120e2"),
        ("7203.0 6758.0", "7203 6758"),
    ],
)
def test_items_are_named_as_typed_unless_they_are_integers(read, typed, names):
    rows = [f"{at},{name},{at / 4}\n" for at in (1, 2) for name in typed.split()]
    frame = read("".join(["r,i,x\n", *rows]), rounds="r", items="i")
    assert list(frame.columns) == names.split()


@pytest.mark.parametrize(
    ("rounds", "order", "warning"),
    [
        ("1.1 1.10 1.2", [0, 1, 2], "goes back from '1.10' to '1.2'"),
        ("1.8 1.9 1.11", [2, 0, 1], "1.11 is played before 1.9"),
        ("0.50 0.25 0.10", [2, 1, 0], None),
        ("1.0 0.25 0.5", [1, 2, 0], None),
    ],
)
def test_rounds_with_a_point_are_sorted_unless_they_are_versions(read, rounds, order, warning):
    rows = [f"{label},a,{at}\n" for at, label in enumerate(rounds.split())]
    assert read("".join(["r,i,x\n", *rows]), rounds="r", items="i")["a"].tolist() == order
    assert [warning in each for each in read.warnings] == [True] * bool(warning)
