"""Any function from observation to action, as an agent."""

import copy
import math
from collections.abc import Callable, Iterable
from typing import Any

import gymnasium as gym
import numpy as np

from agents.core.agent import Agent
from agents.core.frozen.function import FrozenFunction, FunctionWithRng
from agents.core.frozen.global_generators import PrivateGenerators
from agents.core.frozen.rows import GETS_ONE_RUN, MixedRowsError, mixes_rows, watch_rows
from agents.core.frozen.seed_blocks import BLOCK, SeedBlocks, filled_in
from agents.core.frozen.wrappers import detached_wrappers, one_game_of, rewrap, wrapped_in
from agents.core.games.environment import spaces_of
from hypercube_env.arrays import Array
from hypercube_env.env import env_for
from hypercube_env.game import EnvOrGame, Game, game_of
from hypercube_env.messages import notify
from hypercube_env.registry import name_of
from hypercube_env.rules import is_observation_space
from hypercube_env.seeding import Seed, run_seeds


class Policy(Agent):
    """A policy that was trained elsewhere, or written by hand. It is copied, and learns nothing.

    Each game starts from a fresh copy, with its torch modules in evaluation mode. What it draws,
    from its own generators or from the global ones of Python, NumPy and torch, follows the game's
    seed. Keep a network, a generator or a memory in the policy's closure or attributes, as the copy
    does not reach every global. docs/rl.md has the copy's limits.

    Args:
        env: An environment or a ``Game``. The policy takes its wrappers along.
        function: From one observation to one action. A torch module is given a tensor, and
            anything else an array. Either may return NumPy or torch values.
        seed: Seeds the policy's sampling.
        wrappers: More wrappers to play behind, innermost first. For a vector ``env``, all of them.
        batched: Whether the function takes and returns arrays with a leading axis of 16 runs. The
            rows must not depend on each other. A policy that samples then draws other numbers.
        with_rng: Call ``function(obs, rng)``, with a NumPy generator that follows the game's seed.
            Use it for any other source of randomness, such as a JAX key.

    >>> from agents.benchmark import play
    >>> from hypercube_env.wrappers import History
    >>> env = gym.make("HypercubeOLO-v0", n=1, horizon=9, adversary="anti-leader")
    >>> play(env, Policy(env, lambda obs: obs[:1] < 0, wrappers=[History])).regret
    4.0
    """

    supports = ("k", "decision_set", "delay")
    _brings_wrappers = True

    def __init__(
        self,
        env: EnvOrGame,
        function: Callable[[Any], Any],
        seed: Seed = None,
        wrappers: Iterable[Callable[[Any], Any]] = (),
        *,
        batched: bool = False,
        with_rng: bool = False,
    ) -> None:
        if not callable(function) or isinstance(function, type):
            raise ValueError(
                "Policy(env, function) takes a function or a torch module from observation to "
                f"action, not {function!r:.60}. For an SB3 model, use "
                "agents.sb3.SB3Agent.from_model."
            )
        game = game_of(env)
        wrapped = _behind(env, wrappers)
        self._wrappers = detached_wrappers(wrapped)
        self._sees, self._plays = wrapped.observation_space, wrapped.action_space
        kind = FunctionWithRng if with_rng else FrozenFunction
        self._name, self._frozen = name_of(function), kind(function)
        if self._frozen.holds_key and not with_rng:
            notify(
                "The policy holds a JAX key, which draws alike on every seed. Pass with_rng=True, "
                "and in function(obs, rng) sample with jax.random.key(rng.integers(2**32))."
            )
        self._block_size = 0  # how many runs the function gets at once, or 0 for no such axis
        if batched:
            self._block_size = 1 if mixes_rows(self._frozen, self._sees) else BLOCK
        if self._block_size == 1:
            notify(GETS_ONE_RUN)
        elif batched and not self._frozen.is_copy:
            notify(
                "Without a copy, the policy is not checked for mixing the runs of a batch. If it "
                "may mix them, do not pass batched=True."
            )
        super().__init__(game, seed)

    def reset(self, seed: Seed = None) -> None:
        """Start from a fresh copy of the policy. Without a seed, the random stream goes on."""
        seeds = run_seeds(seed, math.prod(self._run_shape_))
        super().reset(seeds[0])
        self._generators = PrivateGenerators(int(self.rng.integers(2**32)))
        self._rows: Any = ()  # the copies that play the rows of predict
        if self._block_size:
            blocks = filled_in(seeds, self.rng), self._run_shape_, self._frozen.fresh
            self._playing: Any = SeedBlocks(*blocks, self._block_size)
            if self._block_size > 1 and self._frozen.is_copy:
                watch_rows(self._playing, self._frozen, self._sees)
        else:
            self._playing = self._frozen.fresh(self._generators.seed)

    def act(self, obs: Any) -> Any:
        """The function's action for ``obs``, an observation of the wrapped environment."""
        return self._playing(obs) if self._block_size else self._act_with(self._playing, obs)

    def update(self, action: Any, obs: Any, reward: Any) -> None:
        """Does nothing, as the policy is frozen."""
        pass

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Any = None,
        deterministic: bool = False,
    ) -> tuple[Array, Any]:
        """Takes the observations of the wrapped environment, one or a row for each game.

        Each row has its own copy of the policy, which ``episode_start`` replaces by a fresh one.
        """
        single = np.shape(observation) == self._sees.shape
        if not single and np.shape(observation)[1:] != self._sees.shape:
            raise ValueError(f"The policy sees {self._sees}. Apply its wrappers first.")
        rows = np.asarray([observation] if single else observation)
        starts = np.broadcast_to(False if episode_start is None else episode_start, len(rows))
        if not self._rows and len(rows) == 1 and not self._block_size:
            self._rows = [self._playing]
        elif len(self._rows) != len(rows):
            self._rows, starts = [None] * len(rows), np.ones(len(rows), bool)
        for row in np.flatnonzero(starts):
            self._rows[row] = self._frozen.fresh(int(self.rng.integers(2**32)))
        actions = [self._act_with(*pair) for pair in zip(self._rows, rows, strict=True)]
        return actions[0] if single else np.array(actions), state

    def __str__(self) -> str:
        return f"Policy({self._name})"

    __repr__ = __str__

    def _act_with(self, function: FrozenFunction, obs: Any) -> Array:
        try:
            with self._generators.active():
                action = function(obs[None] if self._block_size else obs)
        except Exception as error:
            error.add_note("For a batch axis, pass batched=True to Policy. For rng, with_rng=True.")
            raise
        shape = self._plays.shape or ()
        return action.reshape(shape) if action.shape == (1, *shape) else action

    def _can_batch_(self) -> bool:
        return bool(self._block_size)

    def _fit_env(self, env: Any) -> Any:
        env = rewrap(env, self._wrappers, self._can_batch_()) if self._wrappers else env
        sees, plays = spaces_of(env)
        if (sees, plays) != (self._sees, self._plays):
            raise ValueError(
                f"The policy sees {self._sees} and plays {self._plays}, but this environment has "
                f"{sees} and {plays}. Give Policy the wrappers that it was trained behind."
            )
        return env


def with_single_rows(agent: Agent, error: MixedRowsError) -> Agent:
    """The agent that plays a game again, once its policy was seen to mix the runs of a batch."""
    if not isinstance(agent, Policy):  # it holds one, which is out of reach
        raise error
    notify(GETS_ONE_RUN)
    agent = copy.copy(agent)
    agent._block_size = 1
    return agent


def _behind(env: Any, wrappers: Iterable[Callable[[Any], Any]]) -> Any:
    """One game inside all of a policy's wrappers."""
    if isinstance(env, gym.Env | Game) or not wrappers:
        return wrapped_in(one_game_of(env), wrappers)
    game, (sees, _) = game_of(env), spaces_of(env)
    wrapped = wrapped_in(env_for(game), wrappers)
    if wrapped.observation_space != sees and is_observation_space(game, wrapped.observation_space):
        raise ValueError(
            "The policy would lose this vector environment's wrappers. Pass one environment from "
            "gym.make, or list all of them in wrappers."
        )
    return wrapped
