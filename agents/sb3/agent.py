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
    For a model that you have trained, use ``from_model``.

    By default each game starts from new weights. SB3's own ``learn()`` runs in a thread, one step
    at a time. So the agent learns only from actions that it chose, and it cannot be pickled in
    mid-game.

    SB3's defaults suit millions of steps, so these settings take their place:

    - All algorithms: ``device="cpu"``, and any buffer holds at most 100,000 steps.
    - PPO and RecurrentPPO: ``n_steps=64``, ``batch_size=64``, ``n_epochs=4`` and
      ``learning_rate=3e-3``.
    - TRPO: ``n_steps=64`` and ``batch_size=64``.
    - A2C: ``n_steps=32`` and ``learning_rate=3e-3``.
    - DQN: ``learning_rate=3e-4``, ``learning_starts=32`` and ``exploration_fraction=0.3``. It gets
      a new target network after a tenth of the steps, or after 64 if that is fewer.
    - SAC, TQC and TD3: ``learning_rate=3e-4``, ``learning_starts=32``, ``batch_size=128``,
      ``train_freq=4``, and two layers of 64 units. SAC and TQC have ``ent_coef=0.02``, and TD3 has
      action noise of 0.5.

    ``gamma`` is 0. With a delay of d it is 1 - 1 / (4d), and with only a cost per switch it is
    0.25. In those two games, ``gae_lambda`` is 1.

    Args:
        env: An environment. A ``Game`` will do unless it is to pretrain.
        algorithm: "ppo", "a2c", "dqn", "sac", "td3", or any class in SB3's style, such as
            sb3-contrib's ``TRPO`` and ``RecurrentPPO``.
        seed: Seeds the networks, the sampling and any pretraining.
        pretrain: Train for this many steps against the environment's adversary, on seeds that no
            benchmark uses, and then play frozen. Training happens once, when first needed.
        history: Whether the model sees the summary of the game, or only the last observation.
        **sb3_kwargs: Go to the algorithm, and override the settings above.

    >>> import gymnasium as gym
    >>> from agents.benchmark import play
    >>> env = gym.make("HypercubeOLO-v0", n=2, horizon=40)
    >>> agent = SB3Agent(env, "a2c", n_steps=8)
    >>> run = play(env, agent, seed=0)
    >>> agent.model.n_steps, agent.model.learning_rate, agent.model.gamma
    (8, 0.003, 0.0)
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
        """Make a frozen agent from a copy of a model that you have trained.

        Loading a saved model or its statistics runs code from the file. Load only files that you
        trust.

        A model may play under other rules than those of its training, if the spaces fit. It then
        draws a warning. A loaded model knows those rules only if it reads ``ItemFeatures``. A model
        with ``SharedPolicy`` plays any n. DQN plays its greedy policy, with no random actions.

        Args:
            model: An SB3 model, or the path of a saved one.
            env: The environment, in the Gymnasium wrappers that the model was trained behind. Our
                own wrappers may be left off, since the model's spaces show them. A model with
                masks needs its wrapper. So does one behind ``RescaleAction``, unless the rescaling
                cannot change any subset.
            seed: Seeds the model's sampling.
            deterministic: Whether it plays its most likely action, in place of drawing one.
            normalize: The ``VecNormalize`` of the training, or the path of its file. Its
                statistics are frozen. Pass False if only the rewards were normalised. By default
                it is taken from ``env`` or from the model. If neither has one, a model that
                clearly needs it is refused, and a doubtful case draws a warning. A file cannot
                show whether plain losses were normalised, so that warning may be needless.
            batched: Whether one forward pass serves many runs in ``play`` and ``compare``. In a
                loop of your own, ``act`` still takes the observation of one game.

        Returns:
            An agent that learns nothing while it plays.

        >>> from stable_baselines3 import PPO
        >>> from agents.sb3 import make_vec_env
        >>> envs = make_vec_env("HypercubeOLO-MultiDiscrete-v0", 2, n=3)
        >>> SB3Agent.from_model(PPO("MlpPolicy", envs, seed=0, device="cpu"), envs)
        SB3Agent(PPO(trained))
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
        """Begin a new game with ``seed``. Only a pretrained or given model keeps its weights."""
        super().reset(seed)
        self._reward = 0.0
        self._trained(self._seed)  # before the clock starts

    def close(self) -> None:
        """Stop the thread in which the model learns. The end of a game does that too."""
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
