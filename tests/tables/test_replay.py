import numpy as np
import pandas as pd
import pytest

from tests.helpers import TABLE, losses_of, make, make_vec, replay
from tests.tables.samples import SMALL

quiet = pytest.mark.filterwarnings("ignore::hypercube_env.messages.Notice")


@quiet
@pytest.mark.parametrize(
    ("kind", "table", "losses"),
    [
        ("losses", [[0.5, -0.25], [np.nan, 0]], [[0.5, -0.25], [0, 0]]),
        ("losses", [[4, -2]], [[1, -0.5]]),
        ("rewards", [[0.5, -0.25]], [[-0.5, 0.25]]),
        ("rewards", [4, -8], [[-0.5], [1]]),
        (
            "prices",
            [[8, np.nan], [10, 4], [np.nan, np.nan], [5, 5]],
            [[-0.5, 0], [0, 0], [1, -0.5]],
        ),
        ("prices", [3, 3], [[0]]),
    ],
)
def test_kinds(kind, table, losses):
    assert losses_of(replay(table, kind=kind)).tolist() == losses


@quiet
def test_a_frame_plays_as_its_file_does(tmp_path):
    dates = pd.date_range("2024-01-01", periods=len(TABLE), name="date")
    frame = pd.DataFrame(TABLE, dates, list("abcde"))[::-1]
    frame.to_csv(path := tmp_path / "table.csv")
    as_text = pd.read_csv(path, dtype=str)
    for source in (
        path,
        str(path),
        frame,
        frame.reset_index(),
        frame[::-1].to_period()[::-1],
        as_text,
    ):
        np.testing.assert_allclose(losses_of(replay(source)), TABLE, atol=1e-7)


def test_scale_divides_and_counts_what_it_clips():
    with pytest.warns(UserWarning, match="clipped 2 cells"):
        env = replay([[1, 4], [-9, 2]], scale=2)
    assert losses_of(env).tolist() == [[0.5, 1], [-1, 1]]


def test_an_outlier_is_named():
    frame = pd.DataFrame(TABLE, pd.date_range("2024-01-01", periods=60), list("abcde"), copy=True)
    frame.iloc[2, 1] = 500
    with pytest.warns(UserWarning, match="500 in column 'b' on 2024-01-03 dwarfs.*scale="):
        replay(frame)


def test_a_wide_frame_with_dates_draws_no_warning():
    replay(pd.DataFrame(np.zeros((2, 120)), pd.date_range("2024", periods=2)).assign(flag=True))


def test_the_table_sets_the_size():
    options = {"adversary": "replay", "adversary_kwargs": {"source": TABLE}}
    np.testing.assert_allclose(losses_of(make(horizon=9, n=5, **options)), TABLE[:9], atol=1e-7)
    with pytest.raises(ValueError, match="60 rounds, but horizon=61"):
        make(horizon=61, **options)
    with pytest.raises(ValueError, match="5 items, but n=8"):
        make(n=8, **options)


def test_rows_share_one_table_which_the_caller_cannot_change():
    source = TABLE.copy()
    envs = make_vec(3, adversary="replay", adversary_kwargs={"source": source})
    source[:] = 0
    assert len({id(each.table.losses) for each in envs._referee.feed.adversaries}) == 1
    envs.reset(seed=0)
    np.testing.assert_allclose(envs.step(np.ones((3, 5)))[1], -TABLE[0].sum())


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ([[1, 2], [0, 3]], {"kind": "prices"}, "column '0' at data row 2 is 0.*kind=\"losses\""),
        ([[1, 2]], {"kind": "prices"}, "two rows"),
        ([[1]], {"kind": "price"}, "Did you mean 'prices'"),
        ([[1]], {"scale": 0}, "scale must be"),
        ([1e-300, 1e300], {"kind": "prices"}, "overflow, but column '0' at data row 2"),
        ([[1]], {"decimal": ";"}, "decimal must be"),
        ([[1]], {"dayfirst": "yes"}, "True or False"),
        ([[1]], {"columns": []}, "columns is empty"),
        ([[1]], {"items": 0}, "items must be"),
        ([[1]], {"items": "ticker"}, "no dates or names"),
        ([[1, np.inf]], {}, "not finite"),
        ([[np.nan]], {}, "Every value"),
        ([["a"]], {}, "array of numbers"),
        ([[1j]], {}, "complex"),
        (np.zeros((2, 2, 2)), {}, "shape"),
        (pd.DataFrame(), {}, "empty"),
    ],
)
def test_bad_tables(source, options, cause):
    with pytest.raises(ValueError, match=cause):
        replay(source, **options)


def test_a_column_that_sets_the_scale_is_named(play):
    path = SMALL / "jester_count_column.csv"
    play(path, missing=99)
    assert sum("Column '0' sets the scale" in each for each in play.warnings) == 1
    for options in ({"columns": ["1", "2", "3"]}, {"columns": ["0", "1", "2"]}, {"scale": 30}):
        play(path, missing=99, **options)
        assert not any("sets the scale" in each for each in play.warnings)


def test_a_range_that_the_table_leaves_is_refused_before_the_game():
    options = {"adversary": "replay", "adversary_kwargs": {"source": [[1, 0]], "kind": "rewards"}}
    assert make(loss_range=(-1, 0), **options).unwrapped.game.loss_range == (-1, 0)
    with pytest.raises(ValueError, match=r"as rewards, .* losses from -1 to 0.* loss_range="):
        make(loss_range=(0, 1), **options)
