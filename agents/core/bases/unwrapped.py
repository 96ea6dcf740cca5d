"""An agent together with its wrappers, as one agent on the game's own observations and actions."""

import copy
from typing import Any

import numpy as np

from agents.core.agent import Agent, env_info
from agents.core.copies.batching import clone
from agents.core.games.environment import layers_of, wrappers_of
from hypercube_env.adversaries.outside import Outside
from hypercube_env.arrays import Array, Bits, Floats
from hypercube_env.env import HypercubeEnv, env_for
from hypercube_env.game import Game
from hypercube_env.referee import Referee
from hypercube_env.rules import read_action
from hypercube_env.seeding import Seed, run_seeds
from hypercube_env.vector import envs_for
from hypercube_env.wrappers.vector import COUNTERPARTS


def with_its_wrappers(prototype: Agent, env: HypercubeEnv) -> Agent:
    """``prototype`` itself if it plays behind no wrappers. It was built on ``env``."""
    built_behind = env_info(prototype).with_wrappers(env)
    fitted = prototype._fit_env(built_behind)
    if fitted is env:
        return prototype
    have_batches = all(type(each) in COUNTERPARTS for each in wrappers_of(fitted))
    if built_behind is env:
        return Unwrapped(prototype, None, have_batches and prototype._can_batch_())
    return Unwrapped(prototype, built_behind, False)


class Unwrapped(Agent):
    """Keeps the wrappers around an environment that only repeats what this agent is told.

    A wrapper's ``step`` takes an action in and hands feedback out, but here those are two calls.
    So ``act`` sends the action through the action wrappers alone, and ``update`` makes the step.
    """

    supports = ("k", "decision_set", "delay")

    def __init__(self, prototype: Agent, built_behind: Any, batched: bool) -> None:
        self._prototype, self._built_behind, self._batched = prototype, built_behind, batched
        self._agent: Any = None
        super().__init__(prototype.game, 0)

    def reset(self, seed: Seed = None) -> None:
        self.close()
        game, shape = self.game, self._run_shape_
        super().reset(run_seeds(seed, *shape or (1,))[0])
        env: Any
        if shape:
            self._agent, env = clone(self._prototype, seed, shape), envs_for(game, Outside, *shape)
        else:  # they are copied together, as the agent may hold its environment
            self._agent, env = copy.deepcopy(
                (self._prototype, self._built_behind or env_for(game, Outside))
            )
            self._agent.reset(seed)
        self._echo = env.unwrapped._referee = _Echo(shape, game)
        self._env = self._agent._fit_env(env)
        self._obs, _ = self._env.reset(seed=seed)
        self._actions: list[Any] = []  # the agent's own, and what each action wrapper made of it

    def act(self, obs: Any) -> Bits:
        self._actions = [self._agent.act(self._obs)]
        for layer, method in self._action_wrappers():
            self._actions.append(getattr(layer, method)(self._actions[-1]))
        try:
            return read_action(self.game, self._actions[-1], self._run_shape_)
        except ValueError as error:
            error.add_note(_ONLY_ACTION_WRAPPERS)
            raise

    def update(self, action: Any, obs: Any, reward: Any) -> None:
        if not self._actions:  # the round comes from a log
            self.act(None)
        (own, *converted), self._actions = self._actions, []
        played = read_action(self.game, action, self._run_shape_)
        self._echo.tell(played, obs, reward, expected=[own, *converted][-1])
        layers = self._action_wrappers()
        for (layer, method), result in zip(layers, converted, strict=True):
            setattr(layer, method, lambda _, result=result: result)  # it has done its work in act
        try:
            self._obs, reward, *_ = self._env.step(own)
        finally:
            for layer, method in layers:
                delattr(layer, method)
        self._agent.update(own if converted else played, self._obs, reward)

    def close(self) -> None:
        if self._agent is not None:
            self._agent.close()

    def __repr__(self) -> str:
        return repr(self._prototype)

    def _action_wrappers(self) -> list[tuple[Any, str]]:
        """From the outermost in, each with the name of the method that converts."""
        method = "actions" if self._run_shape_ else "action"  # as Gymnasium calls them
        return [
            (each, method) for each in layers_of(self._env)[::-1] if hasattr(type(each), method)
        ]

    def _can_batch_(self) -> bool:
        return self._batched

    def _footprint(self) -> int:
        return self._prototype._footprint()


_ONLY_ACTION_WRAPPERS = (
    "Here a wrapper may change actions only as a gymnasium.ActionWrapper, in its method action."
)


class _Echo(Referee):
    """Plays no game. Each step shows the round that it was told, and there is no last one."""

    def __init__(self, batch: tuple[int, ...], game: Game) -> None:
        super().__init__(batch, Outside(), game, None)

    @property
    def over(self) -> bool:
        return False

    def tell(self, played: Bits, obs: Any, reward: Any, expected: Any) -> None:
        self.told = played, np.array(obs, np.float32), np.array(reward, np.float64)
        self.expected = expected

    def play(self, action: Any) -> tuple[Array, Floats, dict[str, Any]]:
        if not np.array_equal(action, self.expected):
            raise ValueError(f"A wrapper changed the action in its step. {_ONLY_ACTION_WRAPPERS}")
        self.last_bits, obs, reward = self.told
        self.t = (self.t or 0) + 1
        return obs, reward, {}
