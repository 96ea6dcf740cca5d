"""Plays an SB3 model that is trained already. It is frozen, and learns nothing in the game."""

import contextlib
import math
from typing import Any, Self

import numpy as np

from agents.core.agent import Agent
from agents.core.frozen.global_generators import PrivateGenerators
from agents.core.frozen.seed_blocks import BLOCK, IN_ONE_BLOCK, SeedBlocks, filled_in
from agents.core.frozen.wrappers import detached_wrappers, rewrap
from agents.core.games.environment import require_own_spaces, spaces_of
from agents.core.rounds.decision import read_feedback
from agents.sb3.actions import can_decode, decode
from agents.sb3.frozen import FrozenPlayer, FrozenPolicy
from agents.sb3.masks import mask_source
from hypercube_env.arrays import Array, Bits
from hypercube_env.game import UnplayableError, game_of
from hypercube_env.rules import observation_space, read_action
from hypercube_env.seeding import Seed, run_seeds
from hypercube_env.wrappers.decoding import Ties
from hypercube_env.wrappers.features import Features, FeatureSpace
from hypercube_env.wrappers.summary import Summary, summary_space


class TrainedModel(Agent):
    """On the plain environment. It does the work of our wrappers, which the model's spaces show."""

    _ties: Ties
    _frozen: Any = None
    _player: Any = None
    _summary_kind: Any = Summary
    _deterministic = _batched = False

    def reset(self, seed: Seed = None) -> None:
        """Begin a new game. A frozen policy is kept, and any other is forgotten."""
        self.close()
        seeds = run_seeds(seed, math.prod(self._run_shape_))
        super().reset(seeds[0])
        self._seed = int(self.rng.integers(2**32))
        self._generators = PrivateGenerators(self._seed)
        self._summary = self._summary_kind(self.game, self._run_shape_)
        if self._ties.batch != self._run_shape_:
            self._ties = Ties(self.game, self._run_shape_)
        self._ties.reset(seeds)
        self._action: Any = None
        self._player = None
        if self._batched:
            self._player = self._in_blocks(filled_in(seeds, self.rng))

    def _in_blocks(self, seeds: list[int]) -> SeedBlocks:
        size = BLOCK
        if IN_ONE_BLOCK:  # a model takes any number of rows
            size, first = len(seeds), seeds[0] * len(seeds)
            seeds = [*range(first, first + size)]
        return SeedBlocks(seeds, self._run_shape_, lambda _: self._new_player(), size)

    def act(self, obs: Any) -> Any:
        if self._action is None:
            self._refuse_rows(obs)
            features, beside = self._summary.features() if self._history else obs, self._beside()
            with contextlib.nullcontext() if self._batched else self._generators.active():
                self._player = self._player or self._new_player()
                self._action = self._decode(self._player(features, beside))
        return self._action.copy()

    def update(self, action: Any, obs: Any, reward: Any) -> None:
        bits = read_action(self.game, action, self._run_shape_)
        seen, *_ = read_feedback(self.game, self._run_shape_, obs, reward)
        self._note(bits, reward)
        self._summary.add(bits, seen)
        self._action = None
        if self._summary.t == self.game.horizon:
            self.close()

    def __str__(self) -> str:
        return self._name

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._name})"

    def _adopt(
        self, frozen: FrozenPolicy, env: Any, seed: Seed, deterministic: bool, batched: bool
    ) -> Self:
        self._frozen, self._deterministic, self._batched = frozen, deterministic, batched
        self._sees, self._plays = frozen.spaces
        self._name = f"{type(frozen.model).__name__}(trained)"
        self._build_once, self.game = True, game_of(env)
        self._ties = Ties(self.game)
        self._match(env)
        Agent.__init__(self, self.game, seed)
        return self

    def _match(self, env: Any) -> None:
        """Tell from the model's spaces which of our wrappers it was trained behind."""
        by_items = self._sees == FeatureSpace(self.game)
        self._summary_kind = Features if by_items else Summary
        self._history = by_items or self._sees == summary_space(self.game)
        sees_game = self._history or self._sees == observation_space(self.game)
        if not (sees_game and can_decode(self._plays, self.game)):
            raise self._misfit()
        mask_source(self._frozen, env)

    def _refuse_rows(self, obs: Any) -> None:
        """It is built for one game, even on a vector environment. ``play`` gives it more rows."""
        shape = np.shape(obs)
        has_rows = len(shape) > 1 and shape[0] > 1 and shape != self._sees.shape
        passes_rows_on = self._brings_wrappers and not self._batched
        if has_rows and not (self._run_shape_ or passes_rows_on):
            raise ValueError(
                f"This agent's act takes the observation of one game, not the shape {shape}. For "
                "many games, use play(envs, agent) with gym.make_vec, or the model's own predict."
            )

    def _new_player(self) -> Any:
        return FrozenPlayer(self._frozen, self._deterministic)

    def _beside(self) -> Any:
        """What the player is given beside the observation."""

    def _note(self, bits: Bits, reward: Any) -> None:
        """What a model that learns takes from a step."""

    def _decode(self, action: Any) -> Bits:
        return decode(self._plays, self.game, action, self._ties)

    def _can_batch_(self) -> bool:
        return self._batched

    def _fit_env(self, env: Any) -> Any:
        require_own_spaces(self, env)
        return env

    def _misfit(self) -> ValueError:
        return UnplayableError(
            f"The model sees {self._sees} and plays {self._plays}, which does not fit this "
            "environment. Pass SB3Agent.from_model one with the n, the k, the feedback and the "
            "wrappers of its training."
        )


class BehindWrappers(TrainedModel):
    """Behind the wrappers of its training, which it adds to a plain environment."""

    _brings_wrappers = True
    _mask_source: Any = None

    def update(self, action: Any, obs: Any, reward: Any) -> None:
        self._action = None

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Any = None,
        deterministic: bool = False,
        action_masks: Array | None = None,
    ) -> tuple[Array, Any]:
        with self._generators.active():
            if not isinstance(self._player, FrozenPlayer):
                self._player = self._new_player()
            return self._player.predict(
                observation, state, episode_start, deterministic, action_masks
            )

    def __getstate__(self) -> dict[str, Any]:
        state: Any = super().__getstate__()
        return state | {"_mask_source": None}  # it holds an environment

    def _match(self, env: Any) -> None:
        self._history, self._wrappers = False, detached_wrappers(env)
        self._bind(env)

    def _beside(self) -> Array | None:
        """The masks of the actions, for a policy that takes them."""
        self._mask_source = self._mask_source or mask_source(self._frozen, None)
        return self._mask_source()

    def _decode(self, action: Any) -> Any:
        return np.asarray(action)

    def _fit_env(self, env: Any) -> Any:
        return self._bind(rewrap(env, self._wrappers, self._batched))

    def _bind(self, env: Any) -> Any:
        if spaces_of(env) != (self._sees, self._plays):
            raise self._misfit()
        self._mask_source = mask_source(self._frozen, env)
        return env
