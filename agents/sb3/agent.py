"""An SB3 algorithm behind the interface of an agent."""

import contextlib
import functools
import math
from typing import Any, Self

import numpy as np

from agents.core.agent import Agent
from agents.core.decision import read_round
from agents.core.environment import require_own_spaces, spaces_of, wrappers_of
from agents.core.frozen.global_generators import PrivateGenerators
from agents.core.frozen.seed_blocks import BLOCK, SeedBlocks, filled_in
from agents.core.frozen.wrappers import detached_wrappers, rewrap
from agents.sb3.actions import action_space, can_decode, decode
from agents.sb3.frozen import FrozenPlayer, FrozenPolicy
from agents.sb3.live import LivePlayer, StandIn
from agents.sb3.masks import mask_source
from agents.sb3.models import algorithm_class, build_model
from agents.sb3.normalizing import normalizer_for, single_env
from agents.sb3.saved import model_from, warn_of_other_rules
from agents.sb3.training import train, training_envs
from hypercube_env.arrays import Array, Bits
from hypercube_env.game import UnplayableError, game_of, observation_space, read_action
from hypercube_env.options import integer
from hypercube_env.seeding import Seed, agent_rng, run_seeds
from hypercube_env.wrappers.decoding import Ties
from hypercube_env.wrappers.summary import Summary, summary_space

_SEED_OF_GAME_0 = int(agent_rng(0).integers(2**32))


class SB3Agent(Agent):
    """A Stable-Baselines3 algorithm that learns while it plays, or is trained first.

    Give it the plain environment: it does the work of ``History`` and the action wrappers itself.

    Args:
        env: An environment. A ``Game`` will do unless it is to pretrain.
        algorithm: "ppo", "a2c", "dqn", "sac", "td3", or a class such as sb3-contrib's ``TRPO``.
        seed: Seeds the networks and the sampling.
        pretrain: Train for this many steps against the environment's adversary, on seeds that no
            benchmark uses, and then play frozen. Training happens once, when first needed.
        history: Whether the model sees the summary of the game, or only the last observation.
        **sb3_kwargs: Override our settings of the algorithm.
    """

    supports = ("k", "decision_set")
    _frozen: FrozenPolicy | None = None
    _player: Any = None
    _live_model: Any = None
    _training_seed: int | None = None
    _deterministic = _batched = False

    def __init__(
        self,
        env: Any,
        algorithm: Any = "ppo",
        seed: Seed = None,
        *,
        pretrain: int = 0,
        history: bool = True,
        **sb3_kwargs: Any,
    ) -> None:
        game = game_of(env)
        self._algorithm, self._options = algorithm_class(algorithm), sb3_kwargs
        self._sees = summary_space(game) if history else observation_space(game)
        self._plays = action_space(self._algorithm, game)
        self._history = history
        steps = integer("pretrain", pretrain, low=0)
        self._name = self._algorithm.__name__ + (f"(pretrain={steps})" if steps else "")
        super().__init__(env, seed)
        with PrivateGenerators(0).active():
            self._new_model(0)  # a bad setting should fail now, and not in the first round
        if steps:
            envs = training_envs(env, self._algorithm, history, self._plays)
            self._frozen = FrozenPolicy(
                functools.partial(train, self._algorithm, envs, steps, sb3_kwargs)
            )
            self._training_seed = None if seed is None else self._seed
            self._build_once = True

    @classmethod
    def from_model(
        cls,
        model: Any,
        env: Any,
        seed: Seed = None,
        *,
        deterministic: bool = False,
        normalize: Any = None,
        batched: bool = False,
    ) -> "SB3Agent":
        """Your own trained model as it is now, frozen. ``env`` is wrapped as it was in training.

        Our own wrappers may be left off, since the model's spaces show them. ``model`` may be the
        path of a saved one, and ``normalize`` its ``VecNormalize`` or the path of that. Loading
        either runs code from the file. With ``batched``, one forward pass serves many runs.
        """
        model = model_from(model)
        env, normalize = single_env(env, normalize)
        frozen = FrozenPolicy(model, normalizer_for(model, normalize, game_of(env)))
        kind = WrappedModel if wrappers_of(env) else cls
        agent = kind.__new__(kind)._adopt(frozen, env, seed, deterministic, batched)
        warn_of_other_rules(model, agent.game)
        return agent

    @property
    def model(self) -> Any:
        """The SB3 model: the trained one, or that of the latest game. A pickle has none."""
        frozen = self._trained()
        return self._live_model if frozen is None else frozen.model

    def reset(self, seed: Seed = None) -> None:
        """Begin a new game. A frozen policy is kept, and any other is forgotten."""
        self.close()
        seeds = run_seeds(seed, math.prod(self._run_shape_))
        super().reset(seeds[0])
        self._seed = int(self.rng.integers(2**32))
        self._generators = PrivateGenerators(self._seed)
        self._summary = Summary(self.game, self._run_shape_)
        if self._ties.batch != self._run_shape_:
            self._ties = Ties(self.game, self._run_shape_)
        self._ties.reset(seeds)
        self._action: Any = None
        self._reward = 0.0
        self._trained(self._seed)  # before the clock starts
        self._player = None
        if self._batched:
            seeded = filled_in(seeds, self.rng)
            self._player = SeedBlocks(seeded, self._run_shape_, lambda _: self._new_player(), BLOCK)

    def act(self, obs: Any) -> Any:
        if self._action is None:
            features = self._summary.features() if self._history else obs
            # A live model learns from the reward. A frozen one may need the masks of the actions.
            beside = self._reward if self._frozen is None else self._masks()
            with contextlib.nullcontext() if self._batched else self._generators.active():
                self._player = self._player or self._new_player()
                self._action = self._decode(self._player(features, beside))
        return self._action.copy()

    def update(self, action: Any, obs: Any, reward: Any) -> None:
        last = read_round(self.game, read_action(self.game, action, self._run_shape_), obs, reward)
        if self._frozen is None:
            if not np.array_equal(last.bits, self._action):
                raise ValueError(
                    "An SB3 model learns only from the action that it just chose. Call act, and "
                    "hand that action to update."
                )
            self._reward = float(reward)
        self._summary.add(last.bits, last.seen)
        self._action = None
        if self._summary.t == self.game.horizon:
            self.close()

    def close(self) -> None:
        if isinstance(self._player, LivePlayer):
            self._player.close()

    def __str__(self) -> str:
        return self._name

    def __getstate__(self) -> dict[str, Any]:
        self._trained()  # or else each copy would train for itself
        if not isinstance(self._player, LivePlayer):
            return vars(self) | {"_live_model": None}
        if self._player.close.alive:
            raise TypeError(
                "An SB3Agent cannot be pickled or copied while it learns, as learn() is running in "
                "a thread. Save agent.model instead, or use pretrain= or from_model."
            )
        return vars(self) | {"_live_model": None, "_player": None}

    @functools.cached_property
    def _ties(self) -> Ties:
        return Ties(self.game)

    def _adopt(
        self, frozen: FrozenPolicy, env: Any, seed: Seed, deterministic: bool, batched: bool
    ) -> Self:
        self._batched = batched
        self._frozen, self._deterministic, model = frozen, deterministic, frozen.model
        self._sees, self._plays = model.observation_space, model.action_space
        self._name = f"{type(model).__name__}(trained)"
        self._build_once = True
        Agent.__init__(self, game_of(env), seed)
        self._match(env)
        return self

    def _match(self, env: Any) -> None:
        """Tell from the model's spaces which of our wrappers it was trained behind."""
        self._history = self._sees == summary_space(self.game)
        sees_game = self._history or self._sees == observation_space(self.game)
        if not (sees_game and can_decode(self._plays, self.game)):
            raise self._misfit()
        mask_source(self._frozen, env)

    def _masks(self) -> Array | None:
        return None

    def _can_batch_(self) -> bool:
        return self._batched

    def _misfit(self) -> ValueError:
        return UnplayableError(
            f"The model sees {self._sees} and plays {self._plays}, which does not fit this "
            "environment. Pass SB3Agent.from_model one with the n, the k, the feedback and the "
            "wrappers of its training."
        )

    def _fit_env(self, env: Any) -> Any:
        require_own_spaces(self, env)
        return env

    def _trained(self, seed: int = _SEED_OF_GAME_0) -> FrozenPolicy | None:
        """An agent that was built with no seed trains with that of its first game, or of game 0."""
        if self._frozen is not None:
            self._frozen.prepare(seed if self._training_seed is None else self._training_seed)
        return self._frozen

    def _new_player(self) -> LivePlayer | FrozenPlayer:
        if frozen := self._trained():
            return FrozenPlayer(frozen, self._deterministic)
        self._live_model, stand_in = self._new_model(self._seed)
        return LivePlayer(self._live_model, stand_in, self.game.horizon)

    def _new_model(self, seed: int) -> tuple[Any, StandIn]:
        stand_in = StandIn(self._sees, self._plays)
        model = build_model(self._algorithm, stand_in, seed, self.game.horizon, self._options)
        return model, stand_in

    def _decode(self, action: Any) -> Bits:
        return decode(self._plays, self.game, action, self._ties)


class WrappedModel(SB3Agent):
    """A model behind the wrappers of its training, which it adds to a plain environment."""

    supports = ("k", "decision_set")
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
        return super().__getstate__() | {"_mask_source": None}  # it holds an environment

    def _match(self, env: Any) -> None:
        self._history, self._wrappers = False, detached_wrappers(env)
        self._bind(env)

    def _masks(self) -> Array | None:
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
