"""What a missing value costs, and the warning when that decides the winner."""

import warnings

import numpy as np
import pytest

from agents.benchmark import compare
from tests.helpers import make, make_vec
from tests.tables.samples import SMALL

RUNS = SMALL / "missing_runs_win.csv"
BLANK = np.nan


def told(build, source, options, **game):
    """The warnings that missing values decide the winner."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        build(adversary="replay", adversary_kwargs={"source": source, **options}, **game)
    return [text for each in caught if "decide the winner" in (text := str(each.message))]


@pytest.mark.parametrize(
    ("source", "options", "by_default", "zero", "worst"),
    [
        ([[2, 4], [1, BLANK]], {}, 0, 0, 1),
        ([[2, 8], [1, BLANK]], {"scale": 4}, 0, 0, 1),
        ([[0, 0], [0, BLANK]], {}, 0, 0, 1),
        ([[2, 4], [1, BLANK]], {"kind": "rewards"}, 0, 0, -0.25),
        ([[0, 1], [1, BLANK]], {"kind": "rewards"}, 0, 0, 0),
        ([[4, 4], [3, 6], [3, BLANK]], {"kind": "prices"}, 0, 0, 0.5),
        ([[0.75, 1.5], [1, BLANK]], {"kind": "relatives"}, 0, 0, 0.5),
        ([[1, 1.25, 1.5], [1, 1, BLANK]], {"target": "0"}, 0.5, 0, 0.5),
    ],
)
def test_fill_sets_the_cost_of_a_blank_and_nothing_else(
    play, source, options, by_default, zero, worst
):
    tables = [play(source, fill=fill, **options) for fill in (None, "zero", "worst")]
    assert [table.losses[-1, -1] for table in tables] == [by_default, zero, worst]
    assert len({(*table.losses.flat[:-1], table.scale) for table in tables}) == 1


def test_the_count_of_blanks_states_the_cost_that_was_chosen(play):
    play([[1, BLANK], [0, 1]], fill="worst")
    assert play.warnings[0].endswith("A missing value costs the largest loss in the table.")
    play([[1, BLANK], [0, 1]], fill="zero", target="0")
    assert play.warnings == ["Charged 1 missing forecast an error of 0."]


def test_an_unknown_fill_is_refused(play):
    with pytest.raises(ValueError, match="zero, worst"):
        play(RUNS, fill="mean")


@pytest.mark.parametrize("build", [make, lambda **options: make_vec(3, **options)])
def test_blanks_that_decide_the_winner_draw_one_warning(build):
    assert told(build, RUNS, {}, k=1) == [
        'Missing values decide the winner, as each costs 0. With fill="worst", the best fixed '
        "subset over 4 rounds would have 'quick' in place of 'crashes'. To keep the cost as it is, "
        'pass fill="zero".'
    ]


@pytest.mark.parametrize(
    ("source", "options", "game", "change"),
    [
        (RUNS, {}, {"k": 2}, "have 'slow' in place of 'crashes'"),
        (RUNS, {}, {"k": 1, "horizon": 3}, None),
        (RUNS, {}, {}, None),
        (RUNS, {"fill": "zero"}, {"k": 1}, None),
        (RUNS, {"fill": "worst"}, {"k": 1}, None),
        ([[1, 5, 4], [1, 5, BLANK], [1, 5, 9]], {}, {"k": 1}, None),
        ([[1, 5, 4], [1, 5, BLANK], [1, 5, 9]], {}, {"k": 2}, "have '1' in place of '2'"),
        ([[-1, 4], [BLANK, 1]], {}, {}, "not have '0'"),
        ([[-1, 4], [BLANK, BLANK]], {}, {}, None),
        ([[4, 3], [BLANK, 3]], {"kind": "rewards"}, {"k": 1}, "have '0' in place of '1'"),
        ([[BLANK, 4], [2, 2], [4, 3]], {"kind": "prices"}, {}, None),
        ([[0, 1, 2], [0, BLANK, 0]], {"target": "0"}, {"k": 1}, "have '1' in place of '2'"),
        ([[0, 1, 2], [0, BLANK, 0]], {"target": "0", "fill": "worst"}, {"k": 1}, None),
    ],
)
def test_the_warning_follows_the_game(source, options, game, change):
    found = told(make, source, options, **game)
    assert [f"would {change}." in text for text in found] == [True] * bool(change)


def test_a_sweep_warns_once_and_keeps_the_warning():
    with pytest.warns(UserWarning, match="Dropped|missing|winner") as caught:
        results = compare(["ftl", "uniform"], ("replay", {"source": RUNS}), k=[1, 2], seeds=2)
    assert sum("decide the winner" in str(each.message) for each in caught) == 1
    assert set(results.summary().warnings.str.count("decide the winner")) == {1}
