"""A delay and a cost per switch in the environment."""

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from hypercube_env import Game
from hypercube_env.wrappers import History
from tests.helpers import TABLE, make, make_vec, replay

LOSSES = [[0.5, -1.0], [0.25, 1.0], [-0.5, 0.0], [1.0, 0.5]]
ACTIONS = [[1, 1], [1, 0], [0, 1], [0, 1]]


def steps(env, actions=ACTIONS):
    env.reset(seed=0)
    return zip(*(env.step(action) for action in actions), strict=True)


def table(**game):
    return make(adversary="replay", adversary_kwargs={"source": LOSSES}, **game)


@pytest.mark.parametrize(
    ("feedback", "shown"),
    [
        ("full", [[0, 0], [0, 0], [0.5, -1], [0.25, 1]]),
        ("semi-bandit", [[0, 0], [0, 0], [0.5, -1], [0.25, 0]]),
        ("bandit", [[0], [0], [-0.5], [0.25]]),
    ],
)
def test_a_small_game_by_hand(feedback, shown):
    observations, rewards, _, _, infos = steps(table(delay=2, switch_cost=10, feedback=feedback))
    assert np.array(observations).tolist() == shown
    assert rewards == (0, -10, -19.5, -0.75)
    assert [info["switches"] for info in infos] == [0, 1, 3, 3]
    assert [info["regret"] for info in infos] == [0.5, 9.75, 29.75, 30.25]


def test_switches_are_counted_only_where_they_cost():
    assert set(table(delay=1).reset()[1]) == {"regret"}
    assert table(switch_cost=1).reset()[1] == {"regret": 0, "switches": 0}


def test_a_flip_on_the_signed_cube_costs_once():
    rewards = steps(make(n=2, domain="signed", switch_cost=3, adversary=lambda *_: np.zeros(2)))
    assert list(rewards)[1] == (0, -3, -6, 0)


def test_the_native_vector_env_equals_the_sync_one_over_two_games():
    game = {"n": 3, "horizon": 5, "delay": 2, "switch_cost": 0.5}
    native, sync = make_vec(2, **game), make_vec(2, "sync", **game)
    np.testing.assert_equal(native.reset(seed=0), sync.reset(seed=0))
    for actions in np.random.default_rng(0).integers(2, size=(12, 2, 3)):
        np.testing.assert_equal(native.step(actions), sync.step(actions))
    check_env(make(**game).unwrapped, skip_render_check=True)


@pytest.mark.parametrize("feedback", ["full", "semi-bandit", "bandit"])
def test_history_under_a_delay_is_the_same_history_later(feedback):
    actions = np.random.default_rng(0).integers(2, size=(20, 8))
    now, late = (
        np.array(next(steps(History(make(feedback=feedback, delay=delay)), actions)))
        for delay in (0, 3)
    )
    np.testing.assert_array_equal(late[3:, :-1], now[:-3, :-1])
    np.testing.assert_array_equal(late[:, -1], now[:, -1])
    assert not late[:3, :-1].any()


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"delay": -1}, "delay must be an integer from 0 up"),
        ({"delay": 1.5}, "delay must be an integer"),
        ({"delay": 1000}, "Take a delay below the horizon"),
        ({"delay": 100, "n": 10**6}, "over the limit of 50,000,000"),
        ({"delay": 10**7, "horizon": 10**9}, "over the limit of 1,000,000"),
        *(({"switch_cost": cost}, "a finite number from 0") for cost in (-1, np.inf, np.nan, "1")),
    ],
)
def test_a_bad_value_is_refused(fields, message):
    for build in (Game, make):
        with pytest.raises(ValueError, match=message):
            build(**fields)


def test_a_batch_whose_queue_is_too_large_is_refused():
    with pytest.raises(ValueError, match="over the limit of 297 for n=1,000 and delay=900"):
        make_vec(300, n=1000, delay=900)


@pytest.mark.parametrize("mixed", [False, True])
def test_a_cost_needs_a_table_whose_scale_was_not_guessed(mixed):
    def with_cost(source, **options):
        spec = "replay", {"source": source, **options}
        name, options = ("mix", {"of": [spec, "stochastic"]}) if mixed else spec
        return make(adversary=name, adversary_kwargs=options, switch_cost=0.1)

    with pytest.raises(ValueError, match=r"automatic scale of 2\.9.*Pass scale=1"):
        with_cost(3 * TABLE)
    for env in (with_cost(3 * TABLE, scale=3), with_cost(TABLE)):
        assert env.unwrapped.game.switch_cost == 0.1
    assert replay(3 * TABLE).unwrapped.game.switch_cost == 0
