"""What every agent is."""

import copy
import functools
from abc import ABC, abstractmethod
from typing import Any, ClassVar, TypeVar

import numpy as np

from agents.core.environment import EnvInfo
from agents.core.predict import Predictor
from hypercube_env.arrays import Array
from hypercube_env.game import FEEDBACKS, Game, UnplayableError, game_of
from hypercube_env.options import integer, one_of
from hypercube_env.runs import declared
from hypercube_env.seeding import Seed, agent_rng, run_seeds

FOR_POLICIES = (
    "For a function or a torch module from observation to action, use agents.Policy(env, "
    "function). For a trained SB3 model, use SB3Agent.from_model."
)


class Agent(ABC):
    """A player. Write ``act`` and ``update`` for one run, and set up all state in ``reset``.

    ``self.game`` is the game, and ``self.rng`` a generator that is independent of the
    environment's. The constructor ends by calling ``reset``.

    Attributes:
        feedbacks: The kinds of feedback that the class can learn from.
        exactly_k: Whether it can play a game with ``k``. Counts only in a class's own body.
        probabilities: The chance that each bit is 1 now, if the agent knows it.
        regret_bound: A proven bound on expected regret for this game and tuning, else None.
            Under partial feedback it holds against oblivious adversaries only.
    """

    feedbacks: ClassVar[tuple[str, ...]] = FEEDBACKS
    exactly_k = False
    probabilities: Any = None
    regret_bound: Any = None

    # The leading shape of the state. Only a batched Learner ever has one.
    _run_shape: tuple[int, ...] = ()
    # Whether building it is so costly that all runs of a benchmark's cell should share one.
    _build_once = False
    # Whether it is a frozen policy that wraps the environment as it was trained.
    _brings_wrappers = False

    def __init__(self, env: Any, seed: Seed = None) -> None:
        self.game = game_of(env)
        self.__home = EnvInfo(env, self.game)
        given = [self.feedbacks] if isinstance(self.feedbacks, str) else self.feedbacks
        usable = [one_of("entry in feedbacks", each, FEEDBACKS) for each in given]
        if self.game.feedback not in usable:
            raise UnplayableError(
                f"{type(self).__name__} needs {' or '.join(usable)} feedback. "
                f"Under {self.game.feedback} feedback, use {suggested_agents(self.game)}."
            )
        if self.game.k and declared(self, "exactly_k") is not True:
            raise UnplayableError(
                f"{type(self).__name__} does not play with k. Use {suggested_agents(self.game)}. "
                "A class of your own that can says exactly_k = True in its body."
            )
        self.reset(seed)

    @functools.cached_property
    def rng(self) -> np.random.Generator:
        """The agent's own random stream, which ``reset`` puts here."""
        raise AttributeError(
            f"{type(self).__name__} has no rng yet. Begin its reset with super().reset(seed)."
        )

    def reset(self, seed: Seed = None) -> None:
        """Forget everything. Without a seed, the random stream goes on."""
        if seed is not None or not hasattr(self, "rng"):
            self.rng = agent_rng(None if seed is None else integer("seed", seed, low=0))
        self._predictor: Predictor | None = None

    @abstractmethod
    def act(self, obs: Any) -> Any:
        """The action for this round: ``n`` bits."""

    @abstractmethod
    def update(self, action: Any, obs: Any, reward: Any) -> None:
        """Learn from an action, and from the observation and reward that followed it."""

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Any = None,
        deterministic: bool = False,
    ) -> tuple[Array, Any]:
        """Stable-Baselines3's interface, for one observation or a batch.

        Each call learns from the observation that answers the call before, and ``episode_start``
        begins a new game. ``deterministic`` is ignored: an online learner that stops sampling is
        follow-the-leader, and has no guarantee.
        """
        predictor = getattr(self, "_predictor", None) or Predictor(
            env_info(self).reset_takes_a_step
        )
        try:
            obs = np.asarray(observation)
            return predictor.predict(self.game, self._players, obs, episode_start), state
        finally:
            self._predictor = predictor  # a reset on the way has dropped it

    def close(self) -> None:  # noqa: B027
        """Release what a game in progress holds. ``play`` calls it, however the game ends."""

    def _fit_env(self, env: Any) -> Any:
        """The environment as this agent needs it, or an error if it cannot play there."""
        return env

    def _players(self, rows: int) -> list["Agent"]:
        if rows == 1 and not self._run_shape:
            return [self]
        self.reset()
        return clones(self, rows, None)


def suggested_agents(game: Game) -> str:
    """Whom to suggest in place of an agent that cannot play it."""
    if game.feedback == "full":
        return "Blend or PolyExp"
    if game.k:
        return "Thompson" if game.feedback == "bandit" else "Thompson or Hybrid"
    return "Tsallis or PolyExp"


# What the loop and the benchmark ask of an agent. These are functions, because a new public member
# could clash with one of a user's subclass.

A = TypeVar("A", bound=Agent)


def run_shape(agent: Agent) -> tuple[int, ...]:
    """The leading shape of its state: ``(runs,)``, or ``()`` if it plays one run."""
    return agent._run_shape


def env_info(agent: Agent) -> EnvInfo:
    return getattr(agent, "_Agent__home", None) or EnvInfo(agent.game, agent.game)


def is_costly(agent: Agent) -> bool:
    """Whether all runs of a benchmark's cell should share one, as building it takes long."""
    return agent._build_once


def brings_wrappers(agent: Agent) -> bool:
    return agent._brings_wrappers


def fit_env(agent: Agent, env: Any) -> Any:
    """The environment as the agent needs it, or an error if it cannot play there."""
    return agent._fit_env(env)


def clone(agent: A, seed: Seed, shape: tuple[int, ...] = ()) -> A:
    """A new player with the agent's options: of one run, or of a batch of this ``shape``."""
    new = copy.deepcopy(agent)
    new._run_shape = shape
    new.reset(seed)
    return new


def clones(agent: A, rows: int, seed: Seed) -> list[A]:
    """A player of one run for each row. With no seed, theirs come from the agent's stream."""
    seeds = agent.rng.integers(2**63, size=rows).tolist() if seed is None else seed
    return [clone(agent, each) for each in run_seeds(seeds, rows)]
