"""Forecasts beside their true values."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from hypercube_env.adversaries.replay import Replay
from hypercube_env.game import Game
from tests.tables.samples import SMALL

FILE = SMALL / "forecasts_with_target.csv"
WIDE = pd.read_csv(FILE)
BESIDE = WIDE.melt(["date", "Real price"])
ERRORS = np.array([[1, 3], [0.5, 3], [2, 0.5], [1, 3]])
FORMS = {
    "file": (FILE, {}),
    "frame": (WIDE, {}),
    "picked": (WIDE.assign(load=7.5), {"columns": "model*"}),
    "all picked": (WIDE, {"columns": "*"}),
    "dates across": (WIDE.set_index("date").T, {"items": "rows", "columns": "model*"}),
    "long, an item": (WIDE.melt("date"), {"items": "variable", "columns": "value"}),
    "long, picked": (WIDE.melt("date"), {"items": "variable", "columns": ["value", "model*"]}),
    "long, a picked column": (BESIDE, {"items": "variable", "columns": ["value", "Real price"]}),
    "long, a column": (BESIDE, {"items": "variable"}),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_loss_is_the_absolute_error(play, form):
    source, options = FORMS[form]
    table = play(source, target="Real price", **options)
    np.testing.assert_array_equal(table.losses, ERRORS / 3)
    assert (table.items, table.scale, play.warnings) == (["model_a", "model_b"], 3, [])


def test_missing_values_are_charged_as_the_warnings_say(play):
    table = play("y,a,b\n1,1.25,\n,7,9\n2,2.5,2\n3,,\n", target="y")
    assert table.losses.tolist() == [[0.25, 0.5], [0, 0], [0.5, 0], [0.5, 0.5]]
    assert play.warnings == [
        "'y' is missing in 1 round, where every item costs 0.",
        "Charged 3 missing forecasts the largest error in the table.",
    ]


@settings(max_examples=50)
@given(arrays(float, (5, 3), elements=st.sampled_from([np.nan, -3, 0, 0.25, 8])))
def test_a_missing_forecast_is_never_perfect_nor_better_than_another(play, values):
    values = np.vstack([np.ones(3), values])
    table = play(values, target="0")
    errors = np.abs(values[:, 1:] - values[:, :1])
    known, no_truth = ~np.isnan(errors), np.isnan(values[:, :1])
    np.testing.assert_array_equal(table.losses[known], errors[known] / table.scale)
    assert not table.losses[no_truth[:, 0]].any()
    charged = table.losses[~known & ~no_truth]
    assert np.all((charged > 0) & (charged >= table.losses[known].max()))


def test_a_target_is_not_taken_for_row_numbers(play):
    table = play("y,a\n1,1.5\n2,2.25\n3,2.5\n", target="y")
    assert (table.losses.tolist(), play.warnings) == ([[0.5], [0.25], [0.5]], [])


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (WIDE, {"target": "real prize"}, "Did you mean 'Real price'"),
        (WIDE, {"target": 0}, "as in target='0'"),
        (WIDE, {"target": "Real price", "kind": "prices"}, "Leave out kind='prices'"),
        (WIDE, {"target": "Real price", "columns": "Real*"}, "no column of forecasts"),
        ([[1e308, -1e308]], {"target": "0"}, "overflow"),
        (WIDE.melt("date").assign(y=range(12)), {"target": "y"}, "two values of 'y'"),
    ],
)
def test_a_wrong_target_names_its_cause(play, source, options, cause):
    with pytest.raises(ValueError, match=cause):
        play(source, **options)


@pytest.mark.parametrize(
    ("table", "k", "expected"),
    [
        ([[0.5, 0], [0.25, 0.5], [-1, -1]], None, True),
        ([[-0.5, 0], [-0.25, -0.5]], None, True),
        ([[0.5, 0], [0.25, 0.5]], 1, None),
        ([[0.5, -0.25], [0.25, 0.5]], None, None),
        ([[-0.5, 0], [-0.25, 0]], None, None),
        ([[0, 0], [0, 0]], None, None),
    ],
)
def test_the_facts_say_when_the_sign_decides_the_best_subset(table, k, expected):
    game = Game(n=2, horizon=2, k=k)
    assert Replay(table).facts([game])["games"][str(game)].get("one_sign") is expected


def test_forecasts_without_a_target_are_told_of_it(play):
    path = SMALL / "forecasts_with_k.csv"
    play(path)
    assert ["pass target='actual'" in each for each in play.warnings] == [True]
    table = play(path, target="actual")
    assert (table.items[table.losses.sum(0).argmin()], play.warnings) == ("good", [])
    play(path, columns=["actual", "low"])
    assert play.warnings == []


@pytest.mark.parametrize(
    ("names", "kind", "truth"),
    [
        ("a,Real price", "losses", "Real price"),
        ("y_true,a", "rewards", "y_true"),
        ("Day-ahead [MW],Actual Total Load [MW]", "losses", "Actual Total Load [MW]"),
        ("y,yhat", "losses", "y"),
        ("x,y", "losses", None),
        ("Real Estate,true_positives", "losses", None),
        ("Solar actual,Wind actual", "losses", None),
        ("Target,Walmart", "prices", None),
    ],
)
def test_true_values_are_known_by_their_name(play, names, kind, truth):
    play(f"{names}\n5.5,6\n5.25,6.5\n", kind=kind)
    assert [f"target={truth!r}" in each for each in play.warnings] == [True] * bool(truth)


def test_a_copy_of_the_target_draws_a_warning(play):
    path = SMALL / "target_twice.csv"
    play(path, target="actual")
    assert ["never wrong: 'actual.1'. " in each for each in play.warnings] == [True]
    for columns in (["arima", "naive"], ["arima", "actual.1"]):
        assert (play(path, target="actual", columns=columns).items, play.warnings) == (columns, [])


def test_a_copy_may_have_gaps_and_less_precision(play):
    truth = np.array([10.1, 20.3, 30.7, np.nan])
    copies = {"short": truth.astype("float32"), "gaps": [10.1, np.nan, 30.7, 4]}
    others = {"close": truth + 0.001, "untested": [np.nan, np.nan, np.nan, 4]}
    play(pd.DataFrame({"y": truth, **copies, **others}), target="y")
    assert "never wrong: 'short', 'gaps'. " in play.warnings[-1]


@pytest.mark.parametrize("options", [{}, {"columns": "*"}, {"items": "series", "rounds": "day"}])
def test_forecasts_of_several_series_get_only_advice_that_works(play, options):
    path = SMALL / "many_series_forecasts.csv"
    with pytest.raises(ValueError, match=r'several series.*items="columns"') as error:
        play(path, target="truth", **options)
    assert "columns=" not in str(error.value)
    assert ("leave out rounds=" in str(error.value)) == ("rounds" in options)
    table = play(path, target="truth", items="columns")
    assert (table.losses * 5).T.tolist() == [[1, 2, 0, 1, 1, 0], [3, 5, 3, 5, 3, 4]]
    assert not any("items=" in each for each in play.warnings)


def test_all_columns_are_not_advised_where_the_target_is_an_item(play):
    long = WIDE.melt("date").assign(lower=np.arange(12) / 8)
    with pytest.raises(ValueError, match=r"as in columns='lower'\. "):
        play(long, target="Real price")
    assert play(long, target="Real price", columns="lower").items == ["model_a", "model_b"]
