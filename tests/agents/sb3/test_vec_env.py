"""Our ``make_vec_env`` equals SB3's, step for step."""

import numpy as np
import pytest
from stable_baselines3 import PPO
from stable_baselines3.common import env_util
from stable_baselines3.common.evaluation import evaluate_policy
from stable_baselines3.common.vec_env import VecNormalize

from agents.benchmark import play
from agents.sb3 import SB3Agent, make_vec_env
from tests.helpers import make

GAME = {"n": 3, "horizon": 5, "adversary": "mix"}
READY = "HypercubeOLO-MultiDiscrete-v0"


def both(env_id, **game):
    monitor = {"info_keywords": ("regret",)}
    theirs = env_util.make_vec_env(env_id, 3, 7, env_kwargs=GAME | game, monitor_kwargs=monitor)
    return make_vec_env(env_id, 3, 7, env_kwargs=GAME, **game), theirs


@pytest.mark.parametrize(
    ("env_id", "k"),
    [
        ("hypercube_env:HypercubeOLO-v0", None),
        ("HypercubeOLO-Bandit-Discrete-v0", 2),
        ("HypercubeOLO-SemiBandit-MultiDiscrete-v0", None),
        ("HypercubeOLO-Continuous-v0", 1),
    ],
)
def test_every_step_is_the_same_over_several_games(env_id, k):
    ours, theirs = both(env_id, k=k, render_mode="rgb_array")
    assert (ours.observation_space, ours.action_space) == (
        theirs.observation_space,
        theirs.action_space,
    )
    ours.action_space.seed(0)
    np.testing.assert_equal(ours.reset(), theirs.reset())
    for t in range(17):
        if t == 3:  # a seed waits for the next reset that the user calls
            assert ours.seed(9) == theirs.seed(9)
        actions = np.array([ours.action_space.sample() for _ in range(3)]).round()
        steps = ours.step(actions), theirs.step(actions)
        for info in (info for step in steps for info in step[3] if "episode" in info):
            assert info["episode"].pop("t") >= 0
        np.testing.assert_equal(*steps)
        assert [part.dtype for part in steps[0][:3]] == [part.dtype for part in steps[1][:3]]
    np.testing.assert_equal(ours.get_images(), theirs.get_images())
    np.testing.assert_equal(ours.reset(), theirs.reset())
    assert ours.reset_infos == theirs.reset_infos


def test_a_model_trains_and_is_scored_alike_on_both():
    found = []
    for envs in both(READY):
        envs = VecNormalize(envs)
        model = PPO("MlpPolicy", envs, n_steps=8, batch_size=8, seed=0, device="cpu").learn(48)
        agent = SB3Agent.from_model(model, envs, deterministic=True)
        found.append([model.policy.parameters_to_vector(), evaluate_policy(model, envs, 3)])
        found[-1].append(play(make(**GAME), agent).regret)
    np.testing.assert_equal(*found)


def test_misuse_is_named():
    with pytest.raises(ValueError, match="Unknown id 'CartPole-v1'"):
        make_vec_env("CartPole-v1")
    with pytest.raises(ValueError, match=r"wrapper_class.*stable_baselines3's make_vec_env"):
        make_vec_env(READY, wrapper_class=print)
    envs = make_vec_env(READY, 2)
    assert not envs.has_attr("action_masks")
    with pytest.raises(NotImplementedError, match="no single environments"):
        envs.set_attr("n", 3)
