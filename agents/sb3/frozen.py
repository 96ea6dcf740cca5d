"""Policies that were trained before the game."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, Self

import numpy as np

from agents.core.frozen.snapshots import snapshot
from agents.sb3.shared_policy import SharedPolicy, fit_to_game
from hypercube_env.arrays import Array
from hypercube_env.game import Game, UnplayableError
from hypercube_env.legacy.pickles import Upgradable


class FrozenPolicy(Upgradable):
    """Never changes, so every copy of an agent shares it. Pickles leave the model's env behind."""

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
            self._policy, self._source = snapshot(self.model.policy)[0], None
            self._sde_sample_freq = getattr(self.model, "sde_sample_freq", -1)

    def fit_to(self, game: Game) -> None:
        """Before any game, let a policy that all items share take this game's n."""
        if not isinstance(self._policy, SharedPolicy):
            return
        fit_to_game(self._policy, game)
        if self._normalize and self.spaces[0] != self.model.observation_space:
            raise UnplayableError(
                "VecNormalize keeps statistics for each item, so the model plays only the n of its "
                "training. ItemFeatures needs no normalising: train with norm_obs=False."
            )

    @property
    def spaces(self) -> tuple[Any, Any]:
        return self._policy.observation_space, self._policy.action_space

    @property
    def takes_masks(self) -> bool:
        return "action_masks" in inspect.signature(self._policy.predict).parameters

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"model": None}


class FrozenPlayer(Upgradable):
    """A frozen policy in one game, or in a batch of them that start together.

    A recurrent policy has a memory. One with gSDE has noise, which is drawn as in training.
    """

    def __init__(self, frozen: FrozenPolicy, deterministic: bool) -> None:
        self.frozen = frozen
        self.deterministic, self.rounds = deterministic, 0
        self.memory: Any = None

    def __call__(self, features: Any, masks: Array | None = None) -> Array:
        action, self.memory = self.predict(features, self.memory, None, self.deterministic, masks)
        return action

    def predict(
        self, obs: Any, memory: Any, starts: Any, deterministic: bool, masks: Array | None
    ) -> tuple[Array, Any]:
        seen: Any = obs if isinstance(obs, dict) else np.array(obs)
        seen = self.frozen._normalize(seen) if self.frozen._normalize else seen
        if starts is not None and np.any(starts):
            self.rounds = 0
        every = self.frozen._sde_sample_freq
        if self._has_noise and (self.rounds % every if every > 0 else self.rounds) == 0:
            tensor, _ = self._policy.obs_to_tensor(seen)
            parts = list(tensor.values()) if isinstance(tensor, dict) else [tensor]
            self._policy.reset_noise(len(parts[0]))
        self.rounds += 1
        more = {} if masks is None else {"action_masks": masks}
        return self._policy.predict(seen, memory, starts, deterministic, **more)

    @functools.cached_property
    def _has_noise(self) -> bool:
        policy = self.frozen._policy
        return getattr(getattr(policy, "actor", policy), "use_sde", False)

    @functools.cached_property
    def _policy(self) -> Any:
        """The noise is kept in the policy, so each player needs its own."""
        return snapshot(self.frozen._policy)[0] if self._has_noise else self.frozen._policy
