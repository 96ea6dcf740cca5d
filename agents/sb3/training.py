"""Pretraining, on games that are never scored."""

import copy
from collections.abc import Mapping
from typing import Any

import gymnasium as gym
from stable_baselines3.common.on_policy_algorithm import OnPolicyAlgorithm
from stable_baselines3.common.vec_env import DummyVecEnv

from agents.core.frozen.global_generators import PrivateGenerators
from agents.sb3.models import build_model
from hypercube_env.adversaries.replay import Replay
from hypercube_env.env import env_for
from hypercube_env.messages import notify
from hypercube_env.referee import referee_of
from hypercube_env.wrappers import ContinuousActions, DiscreteActions, History, MultiDiscreteActions

# Benchmarks' seeds are below 2**63, so no scored game is ever trained on.
FIRST_TRAINING_SEED = 2**64
# A batch from one game would teach that game's best subset, and not how to find one.
ON_POLICY_GAMES = 16


class TrainingSeeds(gym.Wrapper[Any, Any, Any, Any]):
    """SB3 hands its own 32-bit seed to the environment, and a scored game might have it too."""

    def reset(self, *, seed: int | None = None, options: Any = None) -> Any:
        return self.env.reset(seed=None if seed is None else FIRST_TRAINING_SEED + seed)


def training_env(env: Any, history: bool, actions: gym.Space[Any]) -> gym.Env[Any, Any]:
    """A new environment with the game and the adversary of ``env``, wrapped for a model."""
    referee = referee_of(env)
    if referee is None:
        raise ValueError("pretrain needs an adversary: pass an environment from gym.make.")
    game, adversary = referee.game, referee.feed.adversaries[0]
    if isinstance(adversary, Replay):
        notify("A table is the same on every seed, so pretraining sees the rounds that are scored.")
    training: gym.Env[Any, Any] = TrainingSeeds(env_for(game, adversary))
    training = History(training) if history else training
    if isinstance(actions, gym.spaces.Discrete):
        return DiscreteActions(training)
    if isinstance(actions, gym.spaces.Box):
        return ContinuousActions(training)
    return training if actions == training.action_space else MultiDiscreteActions(training)


def train(algorithm: Any, env: Any, steps: int, options: Mapping[str, Any], seed: int) -> Any:
    games = ON_POLICY_GAMES if issubclass(algorithm, OnPolicyAlgorithm) else 1
    envs = DummyVecEnv([lambda: copy.deepcopy(env)] * games)
    with PrivateGenerators(seed).active():
        return build_model(algorithm, envs, seed, steps, options).learn(steps)
