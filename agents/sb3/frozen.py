"""Policies that were trained before the game."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from agents.core.frozen.snapshots import snapshot
from hypercube_env.arrays import Array


class FrozenPolicy:
    """Never changes, so every copy of an agent shares it. Pickles leave the model's env behind."""

    _normalize: Callable[[Array], Array] | None = None

    def __init__(self, source: Any, normalize: Callable[[Array], Array] | None = None) -> None:
        """``source`` is a model, or a function from a seed to a trained one."""
        self._source, self._normalize = source, normalize
        self._policy: Any = None
        self.model: Any = None
        if not callable(source):
            self.prepare(0)

    def prepare(self, seed: int) -> None:
        """Training waits for this, so that a benchmark can check every cell before it starts."""
        if self._policy is None:
            self.model = self._source(seed) if callable(self._source) else self._source
            self._policy, self._source = snapshot(self.model.policy), None

    def predict(self, observation: Any, *arguments: Any) -> tuple[Array, Any]:
        seen = self._normalize(observation) if self._normalize else observation
        return self._policy.predict(seen, *arguments)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"model": None}


class FrozenPlayer:
    """A frozen policy in one game. A recurrent one has a memory."""

    def __init__(self, frozen: FrozenPolicy, deterministic: bool) -> None:
        self.frozen = frozen
        self.deterministic = deterministic
        self.memory: Any = None

    def next_action(self, features: Array, reward: float) -> Any:
        starts = np.array([self.memory is None])
        action, self.memory = self.frozen.predict(features, self.memory, starts, self.deterministic)
        return action

    def close(self) -> None:
        pass
