"""A user's function or torch module: how it is kept, copied and called."""

import contextlib
import pickle
import sys
from typing import Any, Self

import gymnasium as gym
import numpy as np

from agents.core.frozen.global_generators import PrivateGenerators
from agents.core.frozen.seed_blocks import BLOCK
from agents.core.frozen.snapshots import is_module, snapshot
from hypercube_env.arrays import Array
from hypercube_env.messages import notify

PROBED_ROUNDS = 16


class FrozenFunction:
    """A copy of a function. It can be pickled, even if it is a lambda."""

    def __init__(self, function: Any, copy: bool = True, seed: int | None = None) -> None:
        self.function, self.is_copy = function, False
        try:
            if copy:
                self.function, self.is_copy = snapshot(function, seed), True
        except Exception as error:
            notify(
                f"The policy cannot be copied ({error}). It plays as it is, so any later change "
                "to it changes this agent, any memory lasts from game to game, and any dropout "
                "stays as it is set."
            )

    def fresh(self, seed: int) -> "FrozenFunction":
        """A copy for one game: with no memory of another, and with its generators seeded."""
        return FrozenFunction(self.function, self.is_copy, seed)

    def __call__(self, obs: Any) -> Array:
        torch: Any = sys.modules.get("torch")
        if is_module(self.function):
            weights = next(self.function.parameters(), torch.zeros(0))
            obs = torch.tensor(np.asarray(obs), dtype=weights.dtype, device=weights.device)
        with torch.no_grad() if torch else contextlib.nullcontext():
            action = self.function(obs)
        if torch and isinstance(action, torch.Tensor):
            action = action.detach().cpu()
            return (action.float() if action.dtype == torch.bfloat16 else action).numpy().copy()
        if isinstance(action, tuple) and any(np.ndim(part) or part is None for part in action):
            raise ValueError("The policy returned a tuple. Return the action alone.")
        return np.array(action)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __getstate__(self) -> bytes:
        import cloudpickle

        return cloudpickle.dumps(self.function)

    def __setstate__(self, state: bytes) -> None:
        self.function, self.is_copy = pickle.loads(state), True


def mixes_rows(frozen: FrozenFunction, space: gym.Space[Any]) -> bool:
    """Whether a row's actions change with the other rows of a batch, on random observations."""
    if not (frozen.is_copy and isinstance(space, gym.spaces.Box)):
        return False
    shape = (2, PROBED_ROUNDS, BLOCK, *space.shape)
    values = np.random.default_rng(0).uniform(-1, 1, shape)
    first, second = np.clip(values, space.low, space.high).astype(space.dtype)
    second = np.maximum(first, second)
    second[:, ::3] = first[:, ::3]

    def actions(rounds: Array) -> Array:
        function = frozen.fresh(0)
        with PrivateGenerators(0).active():
            return np.array([function(obs.copy())[::3] for obs in rounds], float)

    try:
        return not np.allclose(actions(first), actions(second), 0, 1e-5, equal_nan=True)
    except Exception:  # it may need real observations, and a real game will show any other error
        return False
