"""Tables of measured configurations, as people save them."""

import copy
import itertools

import numpy as np
import pandas as pd
import pytest

from hypercube_env import Notice, check_adversary
from hypercube_env.adversaries.measured import Measured
from tests.helpers import make, make_vec


def grid(**options):
    """All combinations, of which the last is the best."""
    frame = pd.DataFrame(itertools.product(*options.values()), columns=list(options))
    return frame.assign(seconds=20.5 - 1.25 * np.arange(len(frame)))


CUBE = grid(inline=[True, False], cache=["on", "off"], level=[3, 1])
GROUPS = grid(pool=["none", "mean", "max"], rate=[0.5, 1000.25], inline=[False, True])


def game_and_totals(source, **options):
    """The game, and each legal subset's mean in the table's units."""
    env = make(adversary=Measured(source, "seconds", **options))
    env.reset(seed=0)
    game, objective = env.unwrapped.game, env.unwrapped._referee.adversary()
    members = game.subsets.members()
    names = ["".join(str(int(bit)) for bit in bits) for bits in members]
    return game, dict(zip(names, objective.expected_total(0, members).tolist(), strict=True))


def test_options_with_two_values_make_the_cube():
    game, totals = game_and_totals(CUBE.assign(machine="a"))
    assert (game.n, game.decision_set, game.feedback) == (3, None, "bandit")
    assert (totals["111"], totals["110"], totals["011"], totals["000"]) == (
        20.5,
        19.25,
        15.5,
        11.75,
    )


def test_more_values_make_groups_in_sorted_order():
    game, totals = game_and_totals(GROUPS)
    assert game.decision_set == "groups(sizes=[3, 2, 2])"
    assert (totals["0011010"], totals["1000101"]) == (20.5, 6.75)


@pytest.mark.parametrize(("frame", "n"), [(CUBE, 3), (GROUPS, 7)])
def test_if_combinations_are_missing_the_rows_are_the_set(frame, n):
    game, totals = game_and_totals(frame.iloc[1:-1])
    whole = game_and_totals(frame)[1]
    assert game.n == n
    assert totals == {bits: x for bits, x in whole.items() if x in frame.seconds.values[1:-1]}
    missing = next(bits for bits in whole if bits not in totals)
    env = make(adversary=Measured(frame.iloc[1:-1], "seconds"))
    env.reset(seed=0)
    with pytest.raises(ValueError, match="no legal subset"):
        env.step(list(map(int, missing)))


def test_the_rows_have_exact_exponential_weights():
    subsets = game_and_totals(CUBE.iloc[2:-1])[0].subsets
    losses, members = np.array([0.5, -1, 2]), subsets.members()
    weights = np.exp(-members @ losses) / np.exp(-members @ losses).sum()
    np.testing.assert_allclose(subsets.softmin(losses), weights @ members)
    uniforms = np.linspace(0, 1, 10_000, endpoint=False)[:, None].repeat(3, 1)
    draws = subsets.sample_softmin(np.tile(losses, (10_000, 1)), uniforms)
    np.testing.assert_allclose(draws.mean(0), weights @ members, atol=1e-3)


def test_a_round_draws_one_of_the_repeated_measurements():
    frame = pd.DataFrame({"fast": [0, 1, 0, 0, 1], "seconds": [1, 2, 2, 6, 2]})
    envs = make_vec(600, adversary=Measured(frame, "seconds", "rewards"))
    envs.reset(seed=0)
    _, rewards, *_, info = envs.step(np.zeros((600, 1)))
    values, counts = np.unique(6 * rewards, return_counts=True)
    assert (values.tolist(), info["regret"].max()) == ([1, 2, 6], 0)
    assert counts.min() > 160
    assert envs.step(np.ones((600, 1)))[4]["regret"] == pytest.approx(np.full(600, 1 / 6))


def test_the_scale_is_the_least_that_keeps_all_totals_in_range():
    largest = 20.5 + (6 * 0.5 + 2) * CUBE.seconds.std(ddof=0)
    assert Measured(CUBE, "seconds", noise=0.5, drift=2).scale == pytest.approx(largest / 3)
    with pytest.raises(ValueError, match=r"a scale of at least 6\.83"):
        Measured(CUBE, "seconds", scale=5)


@pytest.mark.parametrize("frame", [CUBE, GROUPS, GROUPS.iloc[1:], pd.concat([CUBE, CUBE[:3]])])
def test_it_passes_the_check_and_its_copies_share_the_table(frame):
    measured = Measured(frame, "seconds", noise=1, drift=1)
    check_adversary(measured, horizon=30)
    assert copy.deepcopy(measured).table is measured.table


SAVED = {
    "plain": lambda frame: frame.to_csv(index=False).encode(),
    "excel": lambda frame: frame.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig"),
    "german": lambda frame: frame.to_csv(index=False, sep=";", decimal=",").encode(),
    "unicode text": lambda frame: frame.to_csv(index=False, sep="\t").encode("utf-16"),
    "quoted": lambda frame: frame.to_csv(index=False, quoting=1).encode(),
    "padded": lambda frame: frame.to_csv(index=False, lineterminator=" ,,\n\n").encode(),
    "spaced": lambda frame: frame.to_csv(index=False).replace(",", ", ").encode(),
    "aligned": lambda frame: frame.to_string(index=False).encode(),
    "capitals": lambda frame: frame.to_csv(index=False).replace("True", "TRUE").encode(),
    "shuffled": lambda frame: frame.sample(frac=1, random_state=0).to_csv(index=False).encode(),
}


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("frame", [CUBE, GROUPS, GROUPS.iloc[1:]])
def test_a_file_gives_the_same_game_however_it_was_saved(frame, form, tmp_path):
    (path := tmp_path / "runs.csv").write_bytes(SAVED[form](frame))
    assert game_and_totals(path) == game_and_totals(frame)


def test_a_workbook_and_a_title_are_read(tmp_path):
    GROUPS.to_excel(tmp_path / "runs.xlsx", index=False)
    assert game_and_totals(tmp_path / "runs.xlsx") == game_and_totals(GROUPS)
    (tmp_path / "runs.csv").write_text("Build times in seconds\n" + GROUPS.to_csv(index=False))
    with pytest.warns(Notice, match="Dropped 1 line above the table"):
        assert game_and_totals(tmp_path / "runs.csv") == game_and_totals(GROUPS)


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (
            CUBE.assign(id=range(8)),
            r"'id' looks like an id.*columns=\['inline', 'cache', 'level'\]",
        ),
        (CUBE.assign(memory=[1, 2, 3, 1, 2, 3, 1, 2]), "'memory' looks like an id or a second"),
        (CUBE.assign(seconds=[1, 2, None, *"45678"]), "'seconds' has no value in row 4"),
        (CUBE.assign(seconds=[1, "timeout", *"345678"]), "'seconds' has 'timeout' in row 3"),
        (CUBE.assign(seconds=np.inf), "'seconds' has 'inf' in row 2"),
        (CUBE.assign(level=[None, 1] * 4), "'level' has no value in row 2"),
        (CUBE.rename(columns={"seconds": "Seconds"}), "Did you mean 'Seconds'"),
        (CUBE.rename(columns={"level": "cache"}), "Two columns have the name 'cache'"),
        (CUBE[:1], "nothing can be chosen"),
        (CUBE[:0], "no rows"),
    ],
)
def test_a_table_that_cannot_be_played_names_the_column_and_the_fix(frame, cause, tmp_path):
    frame.to_csv(tmp_path / "runs.csv", index=False)
    with pytest.raises(ValueError, match=f"Cannot play runs.csv.*{cause}"):
        Measured(tmp_path / "runs.csv", "seconds")


def test_columns_name_the_options():
    with_id = CUBE.assign(id=range(8))
    assert game_and_totals(with_id, columns=["inline", "cache", "l*"]) == game_and_totals(CUBE)
    assert game_and_totals(with_id, columns="inline")[1] == {"0": 13.625, "1": 18.625}


@pytest.mark.parametrize("fields", [{"k": 1}, {"decision_set": "at-most(k=2)"}])
def test_a_second_decision_set_is_refused(fields):
    with pytest.raises(ValueError, match=r"set the decision set\. Leave out k"):
        make(adversary=Measured(CUBE, "seconds"), **fields)


@pytest.mark.parametrize("slip", ["Big", "big.", "ｂｉｇ"])
def test_two_spellings_of_a_value_draw_a_warning(slip):
    frame = pd.DataFrame(
        {"pool": ["big", slip, "small"] * 2, "a": [0] * 3 + [1] * 3, "y": range(6)}
    )
    with pytest.warns(Notice, match="'pool' has both .* spell them alike"):
        Measured(frame, "y")
