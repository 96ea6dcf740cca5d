"""What every agent is."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from agents.core.copies.batching import Clones
from agents.core.copies.predict import Predictor
from agents.core.games.environment import EnvInfo
from agents.core.games.supports import require_support, suggested_agents
from agents.core.rounds.decision import Round
from agents.core.traits import Traits, drop_inherited_support, options_of
from hypercube_env.arrays import Array, Floats
from hypercube_env.game import FEEDBACKS, EnvOrGame, UnplayableError, batch_of, game_of
from hypercube_env.legacy.classes import ExactlyK
from hypercube_env.legacy.pickles import Upgradable
from hypercube_env.options import integer, one_of
from hypercube_env.registry import name_of
from hypercube_env.rules import BLOCK_CELLS
from hypercube_env.seeding import Seed, agent_rng

LONGEST_OPTION = 400  # in a repr
FOR_POLICIES = (
    "For a function or a torch module from observation to action, use agents.Policy(env, "
    "function). For a trained SB3 model, use agents.sb3.SB3Agent.from_model."
)


class Agent(ExactlyK, Upgradable, ABC):
    """A player. Write ``act`` and ``update`` for one run, and set up all state in ``reset``.

    The constructor ends by calling ``reset``. Draw random numbers only from ``self.rng``. On a
    vector environment, ``play`` gives each row its own copy of the agent. An agent that knows each
    item's probability is better written as a ``Learner``.

    A subclass may also override these hooks:

    - ``_footprint()``: about how many floats one run needs. A benchmark sizes its batches by this.
    - ``_fit_env(env)``: returns the environment to play on, or raises if it cannot play there.
    - ``_brings_wrappers``: set it to True if ``_fit_env`` adds wrappers on purpose.
    - ``_build_once``: set it to True if building the agent is slow. All runs of a benchmark's cell
      then share one.
    - ``_bound_needs_oblivious``: set it to True if the bound needs an oblivious adversary even
      under full feedback.

    Args:
        env: An environment, a vector environment or a ``Game``.
        seed: Seeds the agent's own random stream.

    Attributes:
        game: The ``Game`` that the agent was built for.
        feedbacks: The kinds of feedback that the class can learn from. By default all three.
        supports: The optional fields of a game that it can play: ``"k"``, ``"decision_set"`` and
            ``"delay"``. A subclass does not inherit this. Any agent may play with a
            ``"switch_cost"``, and lists that only if its bound covers the costs.
        probabilities: The probability that each bit is 1 now, or None if the agent does not know.
        regret_bound: A proven bound on expected regret for this game and tuning, else None.
            Under partial feedback, or with a cost per switch, it needs an oblivious adversary.
            A built-in agent's becomes None, with a warning, once play leaves its conditions.

    >>> class Copycat(Agent):
    ...     feedbacks = ("full",)
    ...     def act(self, obs):
    ...         return obs < 0  # the best subset of the last round
    ...     def update(self, action, obs, reward):
    ...         pass
    >>> from hypercube_env import Game
    >>> Copycat(Game(n=2), seed=0).act(np.array([-1.0, 1.0]))
    array([ True, False])
    """

    feedbacks: Sequence[str] = FEEDBACKS
    supports: ClassVar[tuple[str, ...]] = ()
    probabilities: Any = None
    regret_bound: Any = None

    # Whether all runs of a benchmark's cell share one agent, as building it takes long.
    _build_once = False
    # Whether _fit_env adds the wrappers that the agent was trained behind.
    _brings_wrappers = False
    # Whether regret_bound needs an oblivious adversary even under full feedback.
    _bound_needs_oblivious = False

    _run_shape_: tuple[int, ...] = ()
    _env_info_: EnvInfo | None = None
    _predictor_: Predictor | None = None
    _traits_: Traits | None = None

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        drop_inherited_support(cls)

    def __init__(self, env: EnvOrGame, seed: Seed = None) -> None:
        self.game = game_of(env)
        self._env_info_ = EnvInfo(env, self.game)
        self._run_shape_ = batch_of(env) if self._can_batch_() else ()
        given = [self.feedbacks] if isinstance(self.feedbacks, str) else self.feedbacks
        usable = [one_of("entry in feedbacks", each, FEEDBACKS) for each in given]
        if self.game.feedback not in usable and not self._converts_feedback_(usable):
            raise UnplayableError(
                f"{type(self).__name__} needs {' or '.join(usable)} feedback. "
                f"Under {self.game.feedback} feedback, use {suggested_agents(self.game)}."
            )
        require_support(self)
        self.reset(seed)

    @functools.cached_property
    def rng(self) -> np.random.Generator:
        """The agent's generator. It is independent of the environment's, even on the same seed."""
        raise AttributeError(
            f"{type(self).__name__} has no rng yet. Begin its reset with super().reset(seed)."
        )

    def reset(self, seed: Seed = None) -> None:
        """Forget everything. Without a seed, the random stream goes on."""
        if seed is not None or not hasattr(self, "rng"):
            self.rng = agent_rng(None if seed is None else integer("seed", seed, low=0))
        self._predictor_ = self._traits_ = None

    @abstractmethod
    def act(self, obs: Any) -> Any:
        """The action for this round, as ``n`` bits. ``obs`` is the latest observation."""

    @abstractmethod
    def update(self, action: Any, obs: Any, reward: Any) -> None:
        """Learn from an action, and from the observation and reward that followed it.

        Args:
            action: The bits that were played.
            obs: The losses that the feedback shows. Under bandit feedback it is ``[total]``.
            reward: Minus the action's total loss.
        """

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Any = None,
        deterministic: bool = False,
    ) -> tuple[Array, Any]:
        """Stable-Baselines3's interface. Each call learns from the answer to the call before.

        Args:
            observation: One observation, or a batch of them.
            state: It is handed back as it is.
            episode_start: Whether a new game begins, for each row of a batch.
            deterministic: It is ignored. An online learner that stops sampling is
                follow-the-leader, and has no guarantee.

        Returns:
            The action or actions, and ``state``.
        """
        predictor = self._predictor_ or Predictor(env_info(self).reset_takes_a_step)
        try:
            obs = np.asarray(observation)
            return predictor.predict(self.game, self._clones_, obs, episode_start), state
        finally:
            self._predictor_ = predictor  # a reset during the call has dropped it

    def close(self) -> None:
        """Release what a game in progress holds. ``play`` calls it, however the game ends."""

    def __repr__(self) -> str:
        options = ", ".join(f"{name}={_shown(value)}" for name, value in self._options_().items())
        return f"{type(self).__name__}({options})"

    def _options_(self) -> dict[str, object]:
        return dict(options_of(self))

    def _fit_env(self, env: Any) -> Any:
        """The environment as this agent needs it, or an error if it cannot play there."""
        return env

    def _footprint(self) -> int:
        """About how many floats one run needs. A benchmark sizes its batches by this."""
        return self.game.n

    def _converts_feedback_(self, usable: Sequence[str]) -> bool:
        """Whether it will turn the game's feedback into one of the kinds that it can use."""
        return False

    def _can_batch_(self) -> bool:
        return False

    def _take_seat_(self, is_linear: bool) -> None:
        """Hear, after the reset, whether the game of ``play`` has linear losses."""

    def _played_with_(self) -> Floats | None:
        """The marginals of the last action, if it is certain that it was drawn with them."""
        return None

    def _learn_as_adviser_(self, last: Round, probabilities: Floats) -> None:
        """Take in a round that another agent played, with this one as its adviser."""
        self.update(last.bits, last.seen, -last.paid[..., 0][()])

    def _clones_(self, runs: int) -> Clones:
        if runs == 1 and not self._run_shape_:
            return Clones([self])
        self.reset()
        return Clones.of(self, runs, None)


def _shown(value: object) -> str:
    """Briefly, and with no address."""
    if isinstance(value, float):
        return f"{value:.4g}"
    text = " ".join(repr(value).split())
    return name_of(value) if " at 0x" in text or len(text) > LONGEST_OPTION else text


def env_info(agent: Agent) -> EnvInfo:
    return agent._env_info_ or EnvInfo(agent.game, agent.game)


def footprint(agent: Agent) -> int:
    """The floats per run, which are at least the oracle's, and a block of random numbers."""
    return max(agent._footprint(), agent.game.subsets.solve_size, BLOCK_CELLS)
