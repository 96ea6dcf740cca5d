"""Policies that were trained before the game."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from hypercube_env.arrays import Array


class FrozenPolicy:
    """Never changes, so every copy of an agent shares it. Pickles leave the model's env behind."""

    def __init__(self, build: Callable[[], Any] | None = None, model: Any = None) -> None:
        self._build = build
        self.model = model
        self._policy = None if model is None else model.policy

    @property
    def policy(self) -> Any:
        """Trains on first use, so that a benchmark can check every cell before it starts."""
        if self._build is not None:
            self.model = self._build()
            self._policy, self._build = self.model.policy, None
        return self._policy

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __getstate__(self) -> dict[str, Any]:
        return {"_policy": self.policy, "_build": None, "model": None}


class FrozenPlayer:
    """A frozen policy in one game. A recurrent one has a memory."""

    def __init__(self, frozen: FrozenPolicy, deterministic: bool) -> None:
        self.frozen = frozen
        self.deterministic = deterministic
        self.memory: Any = None

    def next_action(self, features: Array, reward: float) -> Any:
        starts = np.array([self.memory is None])
        action, self.memory = self.frozen.policy.predict(
            features, self.memory, starts, self.deterministic
        )
        return action

    def close(self) -> None:
        pass
