"""The rows that ``ItemFeatures`` shows."""

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from hypothesis import given
from hypothesis import strategies as st

from hypercube_env.wrappers import History, ItemFeatures, vector
from hypercube_env.wrappers.features import MEMORIES
from tests.helpers import MODES, make, make_vec

ROUNDS, SCALES = 12, len(MEMORIES)
games = st.builds(
    lambda mode, delay: {"domain": mode[0], "feedback": mode[1], "delay": delay},
    st.sampled_from(MODES),
    st.sampled_from([0, 1, 4]),
)


def rows(losses, actions, **game):
    env = ItemFeatures(make(adversary="replay", adversary_kwargs={"source": losses}, **game))
    return np.array([env.reset(seed=0)[0], *(env.step(action)[0] for action in actions)])


def drawn(seed):
    rng = np.random.default_rng(seed)
    return rng.integers(-8, 9, (ROUNDS, 3)) / 8, rng.integers(2, size=(ROUNDS, 3))


@pytest.mark.parametrize("feedback", ["full", "semi-bandit"])
def test_the_evidence_at_each_time_scale(feedback):
    losses, actions = drawn(0)
    seen = np.ones_like(actions) if feedback == "full" else actions
    usual = (seen * losses**2).sum(0) / seen.sum(0)
    for column, memory in enumerate(MEMORIES):
        faded = seen * losses * (1 - 1 / memory) ** np.arange(ROUNDS)[::-1, None]
        z = faded.sum(0) / np.sqrt((faded**2).sum(0) + usual)
        shown = rows(losses, actions, feedback=feedback)[-1, :, column]
        np.testing.assert_allclose(shown, z / np.sqrt(9 + z**2), 1e-6)


def test_totals_alone_show_which_items_are_good():
    actions = np.random.default_rng(0).integers(2, size=(300, 3))
    last = rows(np.tile([-0.5, 0, 0.5], (300, 1)), actions, feedback="bandit")[-1, :, SCALES - 1]
    np.testing.assert_allclose(last[[0, 2]], [-0.96, 0.96], atol=0.02)  # about 10 standard errors
    assert abs(last[1]) < 0.71


@given(games, st.integers(0, 99), st.integers(1, 60))
def test_the_scale_changes_nothing_and_the_order_of_the_items_only_that_of_the_rows(
    game, seed, power
):
    (losses, actions), order = drawn(seed), [2, 0, 1]
    shown = rows(losses, actions, **game)
    np.testing.assert_array_equal(rows(losses / 2**power, actions, **game), shown)
    np.testing.assert_array_equal(
        rows(losses[:, order], actions[:, order], **game), shown[:, order]
    )
    assert abs(shown).max() <= 1


@given(games, st.integers(0, 99))
def test_a_delay_shows_the_same_evidence_later(game, seed):
    late, now = rows(*drawn(seed), **game), rows(*drawn(seed), **game | {"delay": 0})
    delay = game["delay"]
    np.testing.assert_array_equal(
        late[delay:, :, : SCALES + 1], now[: len(now) - delay, :, : SCALES + 1]
    )


@given(games, st.integers(0, 99))
def test_the_vector_wrapper_equals_the_single_one_over_two_games(game, seed):
    game = {**game, "n": 3, "horizon": 6, "adversary": "generated(reacts=True)"}
    native, sync = (
        vector.ItemFeatures(make_vec(2, **game)),
        make_vec(2, "sync", wrappers=[ItemFeatures], **game),
    )
    np.testing.assert_array_equal(native.reset(seed=seed)[0], sync.reset(seed=seed)[0])
    for actions in np.random.default_rng(seed).integers(2, size=(14, 2, 3)):
        np.testing.assert_array_equal(native.step(actions)[0], sync.step(actions)[0])


def test_it_passes_gymnasiums_check_and_must_come_first():
    with pytest.warns(UserWarning, match="different from the unwrapped"):
        check_env(ItemFeatures(make(n=3, horizon=9)), skip_render_check=True)
    with pytest.raises(ValueError, match="ItemFeatures reads the game's own observations"):
        ItemFeatures(History(make()))
