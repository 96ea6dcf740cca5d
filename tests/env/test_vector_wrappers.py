"""The vector wrappers equal the single ones in Gymnasium's sync environment, step for step."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hypercube_env import Game, wrappers
from hypercube_env.referee import Referee
from hypercube_env.wrappers import vector
from tests.helpers import losses_of, make, make_vec

ACTIONS = ["DiscreteActions", "MultiDiscreteActions", "ContinuousActions"]


@pytest.mark.parametrize("feedback", ["full", "semi-bandit", "bandit"])
@pytest.mark.parametrize(
    ("names", "k"),
    [
        *((["History", name], None) for name in ACTIONS),
        (["ContinuousActions", "History"], 2),
        (["History", "DiscreteActions"], 3),
    ],
)
def test_they_equal_the_sync_environment_over_several_games(names, k, feedback):
    n = 1000 if k == 2 else 4  # at which a game ends within a block of random numbers
    game = {"n": n, "horizon": 5, "k": k, "feedback": feedback, "adversary": "steady"}
    sync = make_vec(3, "sync", wrappers=[getattr(wrappers, name) for name in names], **game)
    native = make_vec(3, **game)
    for name in names:
        native = getattr(vector, name)(native)
    assert (native.observation_space, native.action_space) == (
        sync.observation_space,
        sync.action_space,
    )
    sync.action_space.seed(0)
    for seed in (7, None):
        np.testing.assert_equal(native.reset(seed=seed), sync.reset(seed=seed))
        for _ in range(14):
            actions = sync.action_space.sample().round()  # so that scores tie
            np.testing.assert_equal(native.step(actions), sync.step(actions))


def test_misuse_is_named():
    for env in (make(), make_vec(2, "sync")):
        with pytest.raises(ValueError, match="takes the native environment"):
            vector.History(env)
    with pytest.raises(ValueError, match="apply it once"):
        vector.History(vector.History(make_vec(2)))
    envs = vector.DiscreteActions(make_vec(2, n=2))
    envs.reset(seed=0)
    for bad in ([0, 4], [0, 0.5], [0]):
        with pytest.raises(ValueError, match="from 0 to 3 for each of 2 rows"):
            envs.step(bad)


def test_tied_scores_favour_no_item_and_leave_the_losses_alone():
    env = wrappers.ContinuousActions(make(n=5, k=2, horizon=3000))

    def chosen(seed):
        env.reset(seed=seed)
        steps = [
            (env.step([1, 1, 1, 1, -1])[0], env.unwrapped.ask_referee(Referee.last_round).bits)
            for _ in range(3000)
        ]
        return np.array(steps).transpose(1, 0, 2)

    losses, bits = chosen(0)
    np.testing.assert_allclose(bits.mean(0), [0.5, 0.5, 0.5, 0.5, 0], atol=0.03)
    np.testing.assert_array_equal(losses, losses_of(make(n=5, horizon=3000)))
    assert abs(np.corrcoef(bits[:, 0], losses[:, 0])[0, 1]) < 0.06
    assert np.array_equal(chosen(0)[1], bits)
    assert not np.array_equal(chosen(1)[1], bits)


@given(st.integers(2, 9).flatmap(lambda n: st.tuples(st.just(n), st.integers(1, n - 1))))
def test_subsets_are_numbered_in_binary_order(sizes):
    n, k = sizes
    subsets = Game(n, k=k).subsets
    numbers = subsets.numbered(np.arange(subsets.count)) @ 2 ** np.arange(n)
    assert numbers.tolist() == [each for each in range(2**n) if each.bit_count() == k]


def test_the_largest_discrete_game_leaves_out_one_item():
    bits = wrappers.DiscreteActions(make(n=65_536, k=65_535)).action(5)
    assert np.flatnonzero(bits == 0).tolist() == [65_530]
