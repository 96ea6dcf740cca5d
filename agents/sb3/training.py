"""Pretraining, on games that are never scored."""

from collections.abc import Mapping
from typing import Any

import gymnasium as gym
from stable_baselines3.common.on_policy_algorithm import OnPolicyAlgorithm

from agents.core.frozen.global_generators import PrivateGenerators
from agents.sb3.models import build_model
from agents.sb3.vec_env import NativeVecEnv
from hypercube_env.adversaries.base import Adversary, components
from hypercube_env.adversaries.replay import Replay
from hypercube_env.messages import notify
from hypercube_env.referee import referee_of
from hypercube_env.vector import envs_for
from hypercube_env.wrappers import vector

# Benchmarks' seeds are below 2**63, so no scored game is ever trained on.
FIRST_TRAINING_SEED = 2**64
# A batch from one game would teach that game's best subset, and not how to find one.
ON_POLICY_GAMES = 16


def training_envs(env: Any, algorithm: Any, history: bool, actions: gym.Space[Any]) -> Any:
    """New games like that of ``env`` and with its adversary, wrapped for a model."""
    referee = referee_of(env)
    if referee is None:
        raise ValueError("pretrain needs an adversary: pass an environment from gym.make.")
    game, adversary = referee.game, referee.adversary()
    warn_of_tables(adversary)
    games = ON_POLICY_GAMES if issubclass(algorithm, OnPolicyAlgorithm) else 1
    envs: Any = envs_for(game, adversary, games)
    envs = vector.History(envs) if history else envs
    if isinstance(actions, gym.spaces.Discrete):
        return vector.DiscreteActions(envs)
    if isinstance(actions, gym.spaces.Box):
        return vector.ContinuousActions(envs)
    return envs if actions == envs.single_action_space else vector.MultiDiscreteActions(envs)


def warn_of_tables(adversary: Adversary) -> None:
    if any(isinstance(each, Replay) for each in components(adversary)):
        notify("A table is the same on every seed, so pretraining sees the rounds that are scored.")


def pretrained(algorithm: Any, envs: Any, steps: int, options: Mapping[str, Any], seed: int) -> Any:
    with PrivateGenerators(seed).active():
        native = NativeVecEnv(envs, FIRST_TRAINING_SEED)
        return build_model(algorithm, native, native.game, seed, steps, options).learn(steps)
