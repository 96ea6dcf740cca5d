"""A user's model behind the user's own wrappers."""

import copy
from typing import Any

import gymnasium as gym
import numpy as np
from stable_baselines3.common.monitor import Monitor

from agents.sb3.agent import SB3Agent
from hypercube_env.arrays import Array

_BOOKKEEPING = (
    Monitor,
    gym.wrappers.PassiveEnvChecker,
    gym.wrappers.OrderEnforcing,
    gym.wrappers.RecordEpisodeStatistics,
    gym.wrappers.RecordVideo,
    gym.wrappers.RenderCollection,
    gym.wrappers.HumanRendering,
)


class WrappedModel(SB3Agent):
    """The wrappers do all the translating. On a plain environment, it brings copies of them."""

    def _match(self, env: Any) -> None:
        self._check_spaces(env)
        self._history = False
        self._wrappers = [around(wrapper, None) for wrapper in wrappers_of(env)]

    def update(self, action: Any, obs: Any, reward: Any) -> None:
        self._action = None

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Any = None,
        deterministic: bool = False,
    ) -> tuple[Array, Any]:
        assert self._frozen is not None
        with self._generators.active():
            return self._frozen.predict(observation, state, episode_start, deterministic)

    def _decode(self, action: Any) -> Any:
        return np.asarray(action)

    def _fit_env(self, env: Any) -> Any:
        if not isinstance(env, gym.Env):
            raise ValueError("A model that needs wrappers plays a single environment at a time.")
        if not wrappers_of(env):
            for wrapper in self._wrappers:
                env = around(wrapper, env)
        self._check_spaces(env)
        return env

    def _check_spaces(self, env: Any) -> None:
        if (env.observation_space, env.action_space) != (self._sees, self._plays):
            raise self._misfit()


def wrappers_of(env: Any) -> list[Any]:
    """The wrappers that change the game for a model, innermost first."""
    found = []
    while isinstance(env, gym.Wrapper):
        if not isinstance(env, _BOOKKEEPING):
            found.append(env)
        env = env.env
    return found[::-1]


def around(wrapper: Any, env: Any) -> Any:
    """A copy of one wrapper, around another environment."""
    clone = copy.deepcopy(wrapper, {id(wrapper.env): None} if wrapper.env is not None else None)
    clone.env = env
    return clone
