"""The action masks that MaskablePPO needs in every round."""

from collections.abc import Callable
from typing import Any

import gymnasium as gym
import numpy as np

from hypercube_env.arrays import Array


def mask_source(frozen: Any, env: Any) -> Callable[[], Array | None]:
    """A function that gives this round's masks, or None for a policy that takes none."""
    if not frozen.takes_masks:
        return lambda: None
    if isinstance(env, gym.Env) and env.has_wrapper_attr("action_masks"):
        return env.get_wrapper_attr("action_masks")
    if isinstance(env, gym.vector.SyncVectorEnv):
        return lambda: np.array(env.call("action_masks"))
    raise ValueError(
        "The model takes action masks, and has no environment that gives them. Pass from_model an "
        "env with the ActionMasker of its training, or with one that allows every action if it had "
        "none. Then score it through play or compare."
    )
