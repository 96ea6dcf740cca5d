import gymnasium as gym
import numpy as np
import pytest

from hypercube_env import ObliviousAdversary
from hypercube_env.vector import HypercubeVectorEnv
from tests.helpers import ADVERSARY_OPTIONS, ID, MODES, losses_of, make, make_vec
from tests.scripts import on_one_worker


def assert_same(ours, theirs):
    for mine, other in zip(ours, theirs, strict=True):
        if isinstance(mine, dict):
            assert mine.keys() == other.keys()
            assert_same(mine.values(), [other[key] for key in mine])
        else:
            np.testing.assert_array_equal(mine, other, strict=True)


@pytest.mark.parametrize("adversary", ADVERSARY_OPTIONS)
@pytest.mark.parametrize(("domain", "feedback"), MODES)
def test_native_equals_sync_over_three_episodes(adversary, domain, feedback):
    options = {
        "n": 5,
        "horizon": 7,
        "domain": domain,
        "feedback": feedback,
        **ADVERSARY_OPTIONS[adversary],
    }
    native, sync = make_vec(3, **options), make_vec(3, "sync", **options)
    assert isinstance(native, HypercubeVectorEnv)
    assert native.metadata["autoreset_mode"] is sync.metadata["autoreset_mode"]
    assert native.observation_space == sync.observation_space
    assert native.action_space == sync.action_space
    rng = np.random.default_rng(0)
    for seed in (5, [9, None, 2], None):
        assert_same(native.reset(seed=seed), sync.reset(seed=seed))
        for _ in range(3 * 8):
            actions = rng.integers(2, size=(3, 5)).astype(np.float32)
            assert_same(native.step(actions), sync.step(actions))


class BlockSensitive(ObliviousAdversary):
    def losses(self, start, stop):
        return self.rng.uniform(-0.5, 0.5, (stop - start, self.game.n)) * self.rng.random()


@pytest.mark.parametrize(("n", "horizon"), [(100, 130), (10_001, 3)])
def test_a_row_is_the_single_game_to_the_last_digit(n, horizon):
    options = {"n": n, "horizon": horizon, "adversary": BlockSensitive}
    envs, env = make_vec(4, **options), make(**options)
    envs.reset(seed=10)
    env.reset(seed=12)
    for actions in np.random.default_rng(0).integers(2, size=(horizon, 4, n)):
        obs, reward, _, _, info = envs.step(actions)
        single = env.step(actions[2])
        np.testing.assert_array_equal(obs[2], single[0])
        assert (reward[2], info["regret"][2]) == (single[1], single[4]["regret"])


def test_the_step_after_the_last_ignores_its_action():
    envs = make_vec(2, n=1, horizon=1)
    envs.reset(seed=0)
    assert envs.step([[1], [1]])[2].all()
    obs, reward, terminated, _, info = envs.step(None)
    assert not np.any([obs[:, 0], reward, terminated, info["regret"]])


def test_each_row_may_spell_its_signed_action_its_own_way():
    envs = make_vec(2, n=2, domain="signed", adversary=lambda game, t, last, rng: [1, 0.5])
    envs.reset(seed=0)
    assert envs.step([[1, 0], [1, -1]])[1].tolist() == [-0.5, -0.5]


def test_results_are_fresh_objects():
    envs = make_vec(2, n=2)
    envs.reset(seed=0)
    _, _, terminated, truncated, info = envs.step(np.ones((2, 2)))
    terminated[:], truncated[:], info["_regret"][:] = True, True, False
    _, _, terminated, truncated, info = envs.step(np.ones((2, 2)))
    assert not np.any([terminated, truncated, ~info["_regret"]])


def test_what_lockstep_cannot_do_points_to_the_sync_mode():
    with pytest.raises(ValueError, match="sync"):
        make_vec(2).reset(options={"reset_mask": np.array([True, False])})
    with pytest.raises(ValueError, match="sync"):
        make_vec(2, max_episode_steps=5)
    assert make_vec(2, max_episode_steps=None, disable_env_checker=True).num_envs == 2


def test_bad_batches_are_refused():
    with pytest.raises(ValueError, match="over the limit of 268"):
        make_vec(1000, n=10**6)
    with pytest.raises(ValueError, match="a list of 3"):
        make_vec(3).reset(seed=[1, 2])


@pytest.mark.parametrize("context", ["spawn", pytest.param("forkserver", marks=on_one_worker)])
def test_a_lambda_reaches_async_workers(context):
    options = {"n": 2, "horizon": 1, "adversary": lambda game, t, last, rng: rng.random(game.n)}
    envs = gym.make_vec(f"hypercube_env:{ID}", 2, "async", {"context": context}, **options)
    try:
        envs.reset(seed=3)
        obs = envs.step(np.ones((2, 2), int))[0]
    finally:
        envs.close()
    np.testing.assert_array_equal(obs[1], losses_of(make(**options), 4)[0])
