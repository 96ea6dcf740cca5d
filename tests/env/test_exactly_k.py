"""The environments, wrappers and adversary of the game with k."""

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from hypercube_env import Game, check_adversary
from hypercube_env.adversaries import make_adversary
from hypercube_env.wrappers import ContinuousActions, DiscreteActions, MultiDiscreteActions
from tests.helpers import MODES, TABLE, make, make_vec

ON_TABLE = {"adversary": "replay", "adversary_kwargs": {"source": TABLE}}


@pytest.mark.parametrize("feedback", [feedback for _, feedback in MODES[:3]])
def test_gymnasiums_checker(feedback):
    check_env(make(k=3, feedback=feedback).unwrapped)


@pytest.mark.parametrize("name", ["", "-Discrete", "-Continuous"])
def test_sb3s_checker(name):
    checker = pytest.importorskip("stable_baselines3.common.env_checker")
    checker.check_env(gym.make(f"HypercubeOLO{name}-v0", k=3))


def test_regret_is_against_the_best_k_subset():
    env = make(k=2, **ON_TABLE)
    env.reset(seed=0)
    regrets = [env.step([1, 0, 0, 1, 0])[-1]["regret"] for _ in TABLE]
    sums = TABLE.cumsum(0)
    np.testing.assert_allclose(regrets, sums[:, [0, 3]].sum(1) - np.sort(sums)[:, :2].sum(1))


@pytest.mark.parametrize("wrong", [[0] * 5, [1, 1, 1, 0, 0], [1.0, -0.0, 0, 0, 0]])
def test_another_count_is_refused_and_changes_nothing(wrong):
    right = [0, 1, 1, 0, 0]
    for env, bad, good in [
        (make(k=2, **ON_TABLE), wrong, right),
        (make_vec(2, k=2, **ON_TABLE), [right, wrong], [right, right]),
    ]:
        env.reset(seed=0)
        with pytest.raises(ValueError, match=f"exactly 2 ones, but this one has {int(sum(wrong))}"):
            env.unwrapped.step(bad)
        np.testing.assert_allclose(env.step(good)[1], -TABLE[0] @ right)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"k": 0}, "from 1 up"),
        ({"k": 2.0}, "an integer"),
        ({"k": True}, "an integer"),
        ({"k": 8}, "Take a k below n"),
        ({"k": 5, **ON_TABLE}, "among n=5"),
        ({"k": 2, "domain": "signed"}, "binary domain"),
    ],
)
def test_a_bad_k_is_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        make(**options)


def test_k_may_pass_the_default_n_on_a_wider_table():
    env = make(k=np.int64(9), adversary="replay", adversary_kwargs={"source": TABLE.T})
    assert repr(env.unwrapped.game).endswith(
        "n=60, horizon=5, domain='binary', feedback='full', k=9)"
    )


@pytest.mark.parametrize("mode", ["vector_entry_point", "sync"])
def test_the_action_spaces_know_k(mode):
    envs = make_vec(200, mode, n=4, k=2)
    single = envs.single_action_space
    assert isinstance(single, gym.spaces.MultiBinary)
    assert gym.spaces.MultiBinary(4) != single != make(n=4, k=3).action_space
    assert [each in single for each in ([1, 0, 1, 0], [1, 0, 0, 0], [2, 0, 0, 0])] == [1, 0, 0]
    envs.reset(seed=0)
    envs.action_space.seed(0)
    envs.step(actions := envs.action_space.sample())
    assert len(np.unique(actions, axis=0)) == 6
    with pytest.raises(ValueError, match="use DiscreteActions"):
        single.sample(np.ones(4, np.int8))


def test_the_action_wrappers():
    env = make(n=4, k=2)
    scored = ContinuousActions(env)
    scored.reset(seed=0)
    tied = {tuple(scored.action([-0.1, -0.9, -0.5, -0.5])) for _ in range(20)}
    assert tied == {(1, 0, 1, 0), (1, 0, 0, 1)}
    assert ContinuousActions(env).action(np.uint8([0, 3, 1, 2])).tolist() == [0, 1, 0, 1]
    arms = DiscreteActions(make(n=1000, k=1))
    assert (arms.action_space.n, arms.action(777).argmax()) == (1000, 777)
    with pytest.raises(ValueError, match="from 0 to 5"):
        DiscreteActions(env).action(6)
    with pytest.raises(ValueError, match="over their limit"):
        DiscreteActions(make(n=10**6, k=500_000))
    with pytest.raises(ValueError, match="cannot keep to k"):
        MultiDiscreteActions(env)


def test_the_rendering_shows_k():
    env = make(k=3, render_mode="ansi")
    env.reset(seed=0)
    assert env.render() == "round 0 of 1,000, k = 3, regret 0.00"


def test_an_adversary_can_be_checked_with_k():
    def needs_k(game, t, last_action, rng):
        return np.full(game.n, game.k - 1.0)

    check_adversary(needs_k, k=2, horizon=5)
    with pytest.raises(ValueError, match=r"\[-1, 1\]"):
        check_adversary(needs_k, k=3, horizon=5)


@pytest.mark.parametrize(("k", "good"), [(None, 3), (2, 2)])
def test_phased_has_its_stated_means(k, good):
    adversary = make_adversary("phased")
    adversary.reset(Game(7, k=k), np.random.default_rng(0))
    means = adversary.expected_losses(0, 20)
    assert sorted(means[0]) == [0.75] * good + [1.0] * (7 - good)
    # 1.1 to the powers 5, 10, 15, ... is 1.6, 2.6, 4.2, 6.7, 10.8, 17.4, 28.1.
    falling = np.flatnonzero((means - means[0] == -1.75).all(1)) + 1
    assert falling.tolist() == [2, 5, 6, 11, 12, 13, 14, 15, 16, 17]
    with pytest.raises(ValueError, match="add up to more than 1"):
        make_adversary("phased(gap=0.3)")
