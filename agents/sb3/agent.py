"""The RL baselines: an SB3 algorithm that learns while it plays, or is trained first."""

import functools
from typing import Any

import numpy as np

from agents.core.conditions import OVERRULED
from agents.core.frozen.global_generators import PrivateGenerators
from agents.core.games.environment import wrappers_of
from agents.sb3.actions import action_space
from agents.sb3.frozen import FrozenPlayer, FrozenPolicy
from agents.sb3.live import LivePlayer, RelayEnv
from agents.sb3.models import algorithm_class, build_model
from agents.sb3.normalizing import normalizer_for, single_env
from agents.sb3.saved import model_from, warn_of_other_rules
from agents.sb3.trained import BehindWrappers, TrainedModel
from agents.sb3.training import pretrained, training_envs
from hypercube_env.arrays import Bits
from hypercube_env.game import EnvOrGame, game_of
from hypercube_env.options import integer
from hypercube_env.rules import observation_space
from hypercube_env.seeding import Seed, agent_rng
from hypercube_env.wrappers.decoding import Ties
from hypercube_env.wrappers.summary import summary_space

_SEED_OF_GAME_0 = int(agent_rng(0).integers(2**32))


class SB3Agent(TrainedModel):
    """A Stable-Baselines3 algorithm that learns while it plays, or is trained first.

    Give it the plain environment: it does the work of ``History`` and the action wrappers itself.

    Args:
        env: An environment. A ``Game`` will do unless it is to pretrain.
        algorithm: "ppo", "a2c", "dqn", "sac", "td3", or a class such as sb3-contrib's ``TRPO``.
        seed: Seeds the networks, the sampling and any pretraining.
        pretrain: Train for this many steps against the environment's adversary, on seeds that no
            benchmark uses, and then play frozen. Training happens once, when first needed.
        history: Whether the model sees the summary of the game, or only the last observation.
        **sb3_kwargs: Override our settings of the algorithm.
    """

    supports = ("k", "decision_set", "delay")
    _live_model: Any = None
    _training_seed: int | None = None

    def __init__(
        self,
        env: EnvOrGame,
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
        self._history, self._ties = history, Ties(game)
        steps = integer("pretrain", pretrain, low=0)
        self._name = self._algorithm.__name__ + (f"(pretrain={steps})" if steps else "")
        super().__init__(env, seed)
        with PrivateGenerators(0).active():
            self._new_model(0)  # a bad setting should fail now, and not in the first round
        if steps:
            envs = training_envs(env, self._algorithm, history, self._plays)
            self._frozen = FrozenPolicy(
                functools.partial(pretrained, self._algorithm, envs, steps, sb3_kwargs)
            )
            self._training_seed = None if seed is None else self._seed
            self._build_once = True

    @classmethod
    def from_model(
        cls,
        model: Any,
        env: EnvOrGame,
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
        A model with ``SharedPolicy`` plays any n.

        A model with masks or behind ``RescaleAction`` needs that wrapper on ``env``, unless the
        rescaling cannot change any subset. DQN plays its greedy policy, with no random actions.
        """
        model = model_from(model)
        env, normalize = single_env(env, normalize)
        frozen = FrozenPolicy(model, normalizer_for(model, normalize, game_of(env)))
        frozen.fit_to(game_of(env))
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
        super().reset(seed)
        self._reward = 0.0
        self._trained(self._seed)  # before the clock starts

    def close(self) -> None:
        if isinstance(self._player, LivePlayer):
            self._player.close()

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

    def _beside(self) -> Any:
        return self._reward if self._frozen is None else None

    def _note(self, bits: Bits, reward: Any) -> None:
        if self._frozen is not None:
            return
        if not (np.array_equal(bits, self._action) or OVERRULED):
            raise ValueError(
                "An SB3 model learns only from the action that it just chose. Call act, and hand "
                "that action to update."
            )
        self._reward = float(reward)

    def _trained(self, seed: int = _SEED_OF_GAME_0) -> FrozenPolicy | None:
        """An agent that was built with no seed trains with that of its first game, or of game 0."""
        if self._frozen is not None:
            self._frozen.prepare(seed if self._training_seed is None else self._training_seed)
        return self._frozen

    def _new_player(self) -> LivePlayer | FrozenPlayer:
        if frozen := self._trained():
            return FrozenPlayer(frozen, self._deterministic)
        self._live_model, relay = self._new_model(self._seed)
        return LivePlayer(self._live_model, relay, self.game.horizon)

    def _new_model(self, seed: int) -> tuple[Any, RelayEnv]:
        relay = RelayEnv(self._sees, self._plays)
        model = build_model(
            self._algorithm, relay, self.game, seed, self.game.horizon, self._options
        )
        return model, relay


class WrappedModel(BehindWrappers, SB3Agent):
    """What ``from_model`` gives for an environment with wrappers."""

    supports = SB3Agent.supports
