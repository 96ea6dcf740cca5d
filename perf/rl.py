"""Training and scoring RL models, against Stable-Baselines3's own tools."""

import functools
from collections.abc import Iterator
from typing import Any

import gymnasium as gym
import numpy as np
import torch
from peers import stepping
from ratios import ID, Ratio, Work, tenfold
from stable_baselines3 import PPO
from stable_baselines3.common import env_util
from stable_baselines3.common.evaluation import evaluate_policy

from agents.benchmark import compare
from agents.sb3 import SB3Agent, make_vec_env
from hypercube_env import Game, PolicyAdversary
from hypercube_env.wrappers import vector

READY = "HypercubeOLO-MultiDiscrete-v0"
GAME = {"n": 16, "horizon": 256}


def scoring_a_model() -> Iterator[Ratio]:
    torch.set_num_threads(1)
    envs = env_util.make_vec_env(READY, 16, 0, env_kwargs={**GAME, "render_mode": None})
    model = PPO("MlpPolicy", envs, seed=0, device="cpu")
    agent = SB3Agent.from_model(model, Game(**GAME), batched=True)
    ours = Work(lambda: compare(agent, seeds=16, **GAME))
    theirs = Work(lambda: evaluate_policy(model, envs, 16, deterministic=False))
    yield Ratio("a batched PPO in compare / evaluate_policy", ours, theirs, most=1.2)


def sb3_vec_env() -> Iterator[Ratio]:
    actions = np.random.default_rng(0).integers(2, size=(256, 16))

    def whole_games(envs: Any) -> Work:
        envs.reset()
        return Work(lambda: [envs.step(actions) for _ in range(GAME["horizon"])])

    theirs = env_util.make_vec_env(READY, 256, 0, env_kwargs={**GAME, "render_mode": None})
    sides = whole_games(theirs), whole_games(make_vec_env(READY, 256, 0, **GAME))
    yield Ratio("SB3's make_vec_env / ours, 256 games", *sides, least=25)


def policy_adversary() -> Iterator[Ratio]:
    torch.set_num_threads(1)
    seats = make_vec_env("agents:HypercubeOLO-Adversary-v0", **GAME)
    model = PPO("MlpPolicy", seats, seed=0, device="cpu")
    actions = list(np.random.default_rng(0).integers(2, size=(8, 256, GAME["n"])))

    def policy(obs: Any) -> Any:
        return model.predict(obs, deterministic=True)[0]

    def work(batched: bool) -> Work:
        envs = gym.make_vec(ID, 256, adversary=PolicyAdversary(policy, batched=batched), **GAME)
        return stepping(envs, actions, 16)

    yield Ratio("PolicyAdversary with PPO / batched, 256 games", work(False), work(True), least=20)


def vector_wrappers() -> Iterator[Ratio]:
    def work(envs: Any) -> Work:
        envs.action_space.seed(0)
        return stepping(envs, [envs.action_space.sample() for _ in range(8)], GAME["horizon"])

    plain = work(gym.make_vec(ID, 256, **GAME))
    for wrap in (vector.DiscreteActions, vector.MultiDiscreteActions, vector.ContinuousActions):
        wrapped = work(wrap(vector.History(gym.make_vec(ID, 256, **GAME))))
        yield Ratio(f"History and {wrap.__name__} / plain, 256 games", wrapped, plain, most=4)


def item_features() -> Iterator[Ratio]:
    def work(n: int) -> Work:
        actions = [np.ones((16, n), np.int8)]
        make = functools.partial(gym.make_vec, ID, 16, n=n, feedback="semi-bandit")
        return Work(lambda: stepping(vector.ItemFeatures(make()), actions, 20).run())

    yield from tenfold("ItemFeatures, 16 games, n = 10,000 / n = 1,000", work(10_000), work(1000))
