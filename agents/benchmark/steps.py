"""What the loop needs of an environment, of a player and of a watcher."""

from collections.abc import Callable
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv

from agents.core.agent import Agent
from agents.core.copies.batching import Clones
from agents.core.games.environment import autoreset_mode

Env = gym.Env[Any, Any] | VectorEnv[Any, Any, Any]
Player = Agent | Clones
# The observation, the reward, terminated, truncated and the info.
Step = tuple[Any, ...]
# It is called with each action, and with the step that followed.
Watcher = Callable[[Any, Step], None]


def stepper(env: Env) -> Callable[[Any], Step]:
    if autoreset_mode(env) is not AutoresetMode.SAME_STEP:
        return env.step

    def step(action: object) -> Step:
        """Gives the last round's observation in place of the next game's first."""
        obs, *outcome, info = env.step(action)
        rows = [info] if isinstance(info, dict) else info
        if "final_obs" in rows[0]:
            obs = np.vstack(
                [np.vstack(row["final_obs"]).reshape(-1, *obs.shape[1:]) for row in rows]
            )
        return obs, *outcome, info

    return step


def read_info(info: Any, key: str) -> Any:
    """A Python number, or an array with one for each row."""
    if isinstance(info, list):  # from DictInfoToList
        return np.array([read_info(row, key) for row in info])
    value = np.asarray(info.get("final_info", info)[key])
    return value if value.ndim else value.item()
