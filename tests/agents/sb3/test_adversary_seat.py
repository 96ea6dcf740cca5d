"""Stable-Baselines3 in the adversary's seat, and its models under attack."""

import gymnasium as gym
import numpy as np
from stable_baselines3 import PPO
from stable_baselines3.common import env_util
from stable_baselines3.common.env_checker import check_env

from agents import PolyExp
from agents.benchmark import attack, load_results, play
from agents.benchmark.cli import main
from agents.sb3 import make_vec_env
from hypercube_env import PolicyAdversary

SEAT, GAME = "agents:HypercubeOLO-Adversary-v0", {"n": 2, "horizon": 4}


def test_sb3s_check_passes():
    check_env(gym.make(SEAT, **GAME))


def test_our_vec_env_steps_as_sb3s():
    def steps(envs):
        first, losses = envs.reset(), np.random.default_rng(0).uniform(-1, 1, (10, 3, 2))
        return first, [envs.step(each)[:3] for each in losses]

    theirs = env_util.make_vec_env(SEAT, 3, 5, env_kwargs=GAME)
    np.testing.assert_equal(steps(make_vec_env(SEAT, 3, 5, **GAME)), steps(theirs))


def test_a_model_that_is_played_greedily_has_no_luck(tmp_path):
    PPO("MlpPolicy", make_vec_env("HypercubeOLO-v0", n=2), seed=0).save(tmp_path / "model.zip")
    line = "attack --horizon 10 --generations 1 --runs 32 --seeds 4 --model"
    for flags, luck in [([], True), (["--deterministic"], False)]:
        out = tmp_path / str(luck)
        assert main([*line.split(), str(tmp_path / "model.zip"), "--out", str(out), *flags]) == 0
        assert (load_results(out).runs().regret.nunique() > 1) == luck


def test_a_baseline_that_pretrains_never_trains_on_its_sequence():
    agent = "a2c(pretrain=64)"  # which would warn if it were trained on a table
    found = attack(agent, n=1, horizon=3, generations=1, runs=16, seeds=2)
    assert found.results.summary().warnings.tolist() == [""]


def test_a_model_plays_the_same_losses_in_a_batch():
    game = {"n": 4, "horizon": 50}
    model = PPO("MlpPolicy", make_vec_env(SEAT, **game), seed=0, device="cpu")
    model.policy.action_net.weight.data *= 50  # a new network gives losses near 0

    def losses(batched):
        adversary = PolicyAdversary(
            lambda obs: model.predict(obs, None, None, True)[0], batched=batched
        )
        envs = gym.make_vec("HypercubeOLO-v0", 8, adversary=adversary, **game)
        return play(envs, PolyExp(envs), trace=True).trace.losses

    expected = losses(False)
    assert expected.std(0).mean() > 0.05
    np.testing.assert_allclose(losses(True), expected, atol=1e-5)
