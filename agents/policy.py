"""Any function from observation to action, as an agent."""

import contextlib
import pickle
import sys
from collections.abc import Callable, Iterable
from typing import Any, Self

import gymnasium as gym
import numpy as np

from agents.core.agent import Agent
from agents.core.environment import spaces_of
from agents.core.frozen.global_generators import PrivateGenerators
from agents.core.frozen.snapshots import snapshot
from agents.core.frozen.wrappers import detached_wrappers, rewrap, wrapped_in
from hypercube_env.arrays import Array
from hypercube_env.env import env_for
from hypercube_env.game import game_of
from hypercube_env.messages import notify
from hypercube_env.registry import name_of
from hypercube_env.seeding import Seed


class Policy(Agent):
    """A policy that was trained elsewhere, or written by hand. It is copied, and learns nothing.

    Each game starts from a fresh copy, and what it draws from the global generators of Python,
    NumPy and torch follows the game's seed.

    Args:
        env: An environment or a ``Game``. The policy takes its wrappers along.
        function: From one observation to one action. A torch module is given a tensor, and
            anything else an array.
        seed: Seeds the policy's sampling.
        wrappers: More wrappers to play behind, innermost first.

    >>> from agents.benchmark import play
    >>> from hypercube_env.wrappers import History
    >>> env = gym.make("HypercubeOLO-v0", n=1, horizon=9, adversary="anti-leader")
    >>> play(env, Policy(env, lambda obs: obs[:1] < 0, wrappers=[History])).regret
    4.0
    """

    exactly_k = True
    _brings_wrappers = True

    def __init__(
        self,
        env: Any,
        function: Callable[[Any], Any],
        seed: Seed = None,
        wrappers: Iterable[Callable[[Any], Any]] = (),
    ) -> None:
        if not callable(function) or isinstance(function, type):
            raise ValueError(
                "Policy(env, function) takes a function or a torch module from observation to "
                f"action, not {function!r:.60}. For an SB3 model, use SB3Agent.from_model."
            )
        game = game_of(env)
        wrapped = wrapped_in(env if isinstance(env, gym.Env) else env_for(game), wrappers)
        self._wrappers = detached_wrappers(wrapped)
        self._sees, self._plays = wrapped.observation_space, wrapped.action_space
        self._name, self._frozen = name_of(function), _Frozen(function)
        super().__init__(game, seed)

    def reset(self, seed: Seed = None) -> None:
        super().reset(seed)
        self._generators = PrivateGenerators(int(self.rng.integers(2**32)))
        self._playing = self._frozen.fresh()

    def act(self, obs: Any) -> Any:
        with self._generators.active():
            action = _call(self._playing.function, obs)
        shape = self._plays.shape or ()
        return action.reshape(shape) if action.shape == (1, *shape) else action

    def update(self, action: Any, obs: Any, reward: Any) -> None:
        pass

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Any = None,
        deterministic: bool = False,
    ) -> tuple[Array, Any]:
        """It takes the observations of the wrapped environment."""
        if np.shape(observation) == self._sees.shape:
            return self.act(observation), state
        if np.shape(observation)[1:] != self._sees.shape:
            raise ValueError(f"The policy sees {self._sees}. Apply its wrappers first.")
        return np.array([self.act(row) for row in np.asarray(observation)]), state

    def __str__(self) -> str:
        return f"Policy({self._name})"

    def _fit_env(self, env: Any) -> Any:
        env = rewrap(env, self._wrappers) if self._wrappers else env
        sees, plays = spaces_of(env)
        if (sees, plays) != (self._sees, self._plays):
            raise ValueError(
                f"The policy sees {self._sees} and plays {self._plays}, but this environment has "
                f"{sees} and {plays}. Give Policy the wrappers that it was trained behind."
            )
        return env


class _Frozen:
    """A copy of a function. It can be pickled, even if it is a lambda."""

    def __init__(self, function: Any, copy: bool = True) -> None:
        self.function, self.is_copy = function, False
        try:
            if copy:
                self.function, self.is_copy = snapshot(function), True
        except Exception as error:
            notify(
                f"The policy cannot be copied ({error}). It plays as it is, so any later change "
                "to it changes this agent, and any memory lasts from game to game."
            )
        if self.is_copy and _is_module(self.function):
            self.function.eval()

    def fresh(self) -> "_Frozen":
        return _Frozen(self.function, self.is_copy)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __getstate__(self) -> bytes:
        import cloudpickle

        return cloudpickle.dumps(self.function)

    def __setstate__(self, state: bytes) -> None:
        self.function, self.is_copy = pickle.loads(state), True


def _is_module(function: Any) -> bool:
    return "torch" in sys.modules and isinstance(function, sys.modules["torch"].nn.Module)


def _call(function: Any, obs: Any) -> Array:
    torch: Any = sys.modules.get("torch")
    if _is_module(function):
        weights = next(function.parameters(), torch.zeros(0))
        obs = torch.tensor(np.asarray(obs), dtype=weights.dtype, device=weights.device)
    with torch.no_grad() if torch else contextlib.nullcontext():
        action = function(obs)
    if torch and isinstance(action, torch.Tensor):
        action = action.detach().cpu()
        return (action.float() if action.dtype == torch.bfloat16 else action).numpy().copy()
    if isinstance(action, tuple) and any(np.ndim(part) or part is None for part in action):
        raise ValueError("The policy returned a tuple. Return the action alone.")
    return np.array(action)
