"""A policy plays behind the wrappers of its environment, as they were put together there."""

import functools
import pickle

import cloudpickle
import gymnasium as gym
import numpy as np
import pytest
from gymnasium.wrappers import NormalizeObservation, RecordEpisodeStatistics, TransformObservation

from agents import Policy
from agents.benchmark import compare, play
from hypercube_env.messages import Notice
from hypercube_env.wrappers import ContinuousActions, History, vector
from tests.agents.test_policy import by_hand
from tests.helpers import make, make_vec

GAME = {"n": 3, "horizon": 30}
READY = "HypercubeOLO-Continuous-v0"


def leader(obs):
    return np.where(obs[..., :3] < 0, 1, 0)


def regrets(agent):
    return compare(agent, seeds=3, **GAME).runs().regret.tolist()


def sb3(name):
    pytest.importorskip("stable_baselines3")
    from stable_baselines3.common import env_util, vec_env

    from agents.sb3 import make_vec_env

    theirs = env_util.make_vec_env(READY, 2, env_kwargs=GAME | {"render_mode": None})
    return getattr(vec_env, name)(theirs) if name else make_vec_env(READY, 2, **GAME)


VECTORS = {
    "sync": lambda: gym.make_vec(READY, 2, **GAME),
    "native": lambda: vector.ContinuousActions(vector.History(make_vec(2, **GAME))),
    "with statistics": lambda: gym.wrappers.vector.RecordEpisodeStatistics(VECTORS["native"]()),
    "with other rewards": lambda: gym.wrappers.vector.ClipReward(VECTORS["native"](), -1, 1),
    "ours for SB3": lambda: sb3(""),
    "SB3's": lambda: sb3("VecCheckNan"),
}


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("name", VECTORS)
def test_the_wrappers_of_a_vector_environment_are_taken_along(name, batched):
    expected = [by_hand(gym.make(READY, **GAME), leader, seed) for seed in range(3)]
    assert regrets(Policy(VECTORS[name](), leader, batched=batched)) == expected


def test_wrappers_that_are_given_stand_for_those_of_a_vector_environment():
    agent = Policy(VECTORS["native"](), leader, wrappers=[History, ContinuousActions])
    assert regrets(agent) == regrets(Policy(gym.make(READY, **GAME), leader))
    with pytest.raises(ValueError, match="list all of them in wrappers"):
        Policy(VECTORS["native"](), leader, wrappers=[ContinuousActions])


@pytest.mark.parametrize(
    "build",
    [lambda: gym.wrappers.vector.NormalizeObservation(make_vec(2)), lambda: sb3("VecNormalize")],
)
def test_a_vector_wrapper_that_cannot_be_taken_along_is_refused(build):
    with pytest.raises(ValueError, match=r"Normalize\w* cannot be .* from gym.make"):
        Policy(build(), leader)


class Sums(gym.Wrapper):
    def reset(self, **options):
        self.sums = np.zeros(3, np.float32)
        return super().reset(**options)

    def step(self, action):
        obs, *rest = super().step(action)
        self.sums = self.sums + obs
        return obs, *rest

    def read(self, obs):
        return self.sums


def read(layer, obs):
    return layer.get_wrapper_attr("sums")


def with_a_global(inner):
    return eval("lambda obs: inner.sums", {"inner": inner})


READERS = {
    "closure": lambda inner: lambda obs: inner.sums,
    "default": lambda inner: lambda obs, layer=inner: layer.sums,
    "global": with_a_global,
    "method": lambda inner: inner.read,
    "partial": lambda inner: functools.partial(read, inner),
}


def stack(reader, env):
    inner = Sums(env)
    if reader != "outermost":
        return TransformObservation(RecordEpisodeStatistics(inner), READERS[reader](inner), None)
    env = TransformObservation(inner, lambda obs: read(env, obs), None)
    env = gym.wrappers.TransformReward(env, abs)
    return env


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("reader", [*READERS, "outermost"])
def test_a_wrapper_that_refers_to_another_reads_the_one_in_play(reader, batched):
    wrap = functools.partial(stack, reader)
    expected = [by_hand(wrap(make(**GAME)), leader, seed) for seed in range(3)]
    env = wrap(make(**GAME))
    env.reset(seed=9)
    agent = Policy(env, leader, batched=batched)
    assert regrets(agent) == regrets(pickle.loads(cloudpickle.dumps(agent))) == expected
    assert regrets(Policy(make(**GAME), leader, wrappers=[wrap], batched=batched)) == expected
    assert play(env, agent, 1).regret == expected[1]


def test_a_reference_also_follows_behind_running_statistics():
    env = NormalizeObservation(stack("closure", make(**GAME)))
    by_hand(env, leader, 9)
    env.update_running_mean = False
    agent = Policy(env, leader)
    assert [play(env, agent, 0).regret] == regrets(agent)[:1] == [by_hand(env, leader, 0)]


def test_statistics_of_a_few_observations_draw_a_warning():
    env = NormalizeObservation(make(**GAME))
    env.reset(seed=0)
    with pytest.warns(Notice, match="has seen only 1 observation, .* copy its obs_rms"):
        Policy(env, leader)


def test_a_closure_with_an_unset_variable_is_left_alone():
    env = TransformObservation(make(**GAME), lambda obs: later if obs is None else obs, None)
    assert regrets(Policy(env, leader)) == regrets(Policy(make(**GAME), leader))
    later = None
