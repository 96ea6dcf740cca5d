"""The native vector environment as one of Stable-Baselines3's ``VecEnv``."""

import itertools
import pkgutil
import re
import time
from collections.abc import Mapping, Sequence
from typing import Any

import gymnasium as gym
import numpy as np
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import VecEnv

from agents.core.games.environment import layers_of
from hypercube_env.arrays import Array
from hypercube_env.game import game_of
from hypercube_env.options import check_call, one_of
from hypercube_env.referee import referee_of
from hypercube_env.rendering.recording import Recording
from hypercube_env.wrappers import vector

_NATIVE = "hypercube_env.vector:HypercubeVectorEnv"
_FOR_OTHER_WRAPPERS = "For wrappers of your own, use stable_baselines3's make_vec_env."


def make_vec_env(
    env_id: str,
    n_envs: int = 1,
    seed: int | None = None,
    *,
    env_kwargs: Mapping[str, Any] | None = None,
    wrapper_class: Any = None,
    **kwargs: Any,
) -> VecEnv:
    """Many games for SB3, on one set of arrays. They step as those of SB3's ``make_vec_env`` do.

    The default ``render_mode`` is ``"rgb_array"``, as in SB3. To keep the steps fast, the games are
    recorded only from the first ``render()`` on, unless you pass ``render_mode`` yourself.

    Args:
        env_id: Any of our ids, such as "HypercubeOLO-MultiDiscrete-v0".
        n_envs: The number of games that are played at once.
        seed: The seed of the first game. The others count up from it. A model's own ``seed``
            replaces it.
        env_kwargs: The environment's arguments, as in SB3.
        wrapper_class: A class from ``hypercube_env.wrappers``. For wrappers of your own, use SB3's
            ``make_vec_env``.
        **kwargs: The environment's arguments, as keywords.

    Returns:
        An SB3 ``VecEnv``. The statistics of an episode also have its ``regret``.

    >>> make_vec_env("HypercubeOLO-MultiDiscrete-v0", 256, seed=0, n=16).reset().shape
    (256, 17)
    """
    ids = [name for name in gym.registry if name.startswith("HypercubeOLO")]
    spec = gym.spec(one_of("id", re.sub("^(hypercube_env|agents):", "", str(env_id)), ids))
    kind = pkgutil.resolve_name(str(spec.vector_entry_point or _NATIVE))
    options = {**spec.kwargs, **(env_kwargs or {}), **kwargs}
    check_call("make_vec_env", kind, 1, options, _FOR_OTHER_WRAPPERS)
    envs = kind(n_envs, **options)
    for wrapper in spec.additional_wrappers:
        envs = getattr(vector, wrapper.name)(envs)
    if wrapper_class is not None:
        envs = _counterpart(wrapper_class)(envs)
    # Set after the game was built, so that it is not recorded until somebody asks for a picture.
    envs.unwrapped.render_mode = options.get("render_mode", "rgb_array")
    native = NativeVecEnv(envs)
    native.seed(seed)
    if seed is not None:
        native.action_space.seed(int(seed))
    return native


def _counterpart(wrapper_class: Any) -> Any:
    for single, batched in vector.COUNTERPARTS.items():
        if wrapper_class in (single, batched):
            return batched
    raise ValueError(
        f"wrapper_class takes a class from hypercube_env.wrappers, not {wrapper_class!r}. "
        + _FOR_OTHER_WRAPPERS
    )


class NativeVecEnv(VecEnv):
    """It steps as a ``DummyVecEnv`` of ``Monitor``s does. Seeds are raised by ``first_seed``."""

    def __init__(self, envs: Any, first_seed: int = 0) -> None:
        self.envs, self.game, self.first_seed = envs, game_of(envs), first_seed
        super().__init__(envs.num_envs, envs.single_observation_space, envs.single_action_space)
        # Unlike envs, it resets within the last step of a game.
        self.metadata = {
            key: envs.metadata[key] for key in envs.metadata if key != "autoreset_mode"
        }
        self.started = time.time()

    def reset(self) -> Array:
        seeds = [None if seed is None else self.first_seed + seed for seed in self._seeds]
        obs, info = self.envs.reset(seed=seeds)
        self._reset_seeds()
        self.reset_infos = [{"regret": regret} for regret in info["regret"].tolist()]
        self.returns, self.regret = np.zeros(self.num_envs), info["regret"]
        return obs

    def step_async(self, actions: Array) -> None:
        self.actions = actions

    def step_wait(self) -> tuple[Array, Array, Array, list[dict[str, Any]]]:
        obs, rewards, dones, _, info = self.envs.step(self.actions)
        self.returns += rewards
        self.regret = info["regret"]
        regrets = self.regret.tolist()
        infos = [{"regret": regret, "TimeLimit.truncated": False} for regret in regrets]
        for each, switches in zip(infos, info.get("switches", ()), strict=False):
            each["switches"] = int(switches)
        if dones[0]:  # all games end together
            shared = {"l": self.game.horizon, "t": round(time.time() - self.started, 6)}
            for each, last, total in zip(infos, obs, self.returns.tolist(), strict=True):
                each["episode"] = {"r": round(total, 6), **shared, "regret": each["regret"]}
                each["terminal_observation"] = last
            waiting, self._seeds = self._seeds, [None] * self.num_envs
            obs, self._seeds = self.reset(), waiting
        return obs, rewards.astype(np.float32), dones, infos

    def close(self) -> None:
        self.envs.close()

    def get_images(self) -> list[Any]:
        referee: Any = referee_of(self.envs)
        if referee.render_mode != self.render_mode:
            referee.render_mode = self.render_mode
            if referee.t is not None:
                referee.recording = Recording(self.game, self.num_envs, referee.t, self.regret)
        return list(self.envs.render())

    def render(self, mode: str | None = None) -> Any:
        """With ``ansi`` it returns the text of all games, which SB3's own would drop."""
        if self.render_mode == "ansi" and mode in (None, "ansi"):
            return "\n\n".join(self.get_images())
        return super().render(mode)

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        name = f"single_{attr_name}" if attr_name.endswith("_space") else attr_name
        value = getattr(self.envs if hasattr(self.envs, name) else self.envs.unwrapped, name)
        return [value for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        raise _no_single_envs("set_attr")

    def env_method(self, method_name: str, *args: Any, indices: Any = None, **kwargs: Any) -> Any:
        if method_name != "render":
            raise _no_single_envs("env_method")
        frames = self.get_images()
        return [frames[row] for row in self._get_indices(indices)]

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        kinds = [type(layer) for layer in layers_of(self.envs)]
        found = wrapper_class is Monitor or vector.COUNTERPARTS.get(wrapper_class) in kinds
        return [found for _ in self._get_indices(indices)]


class JoinedVecEnv(NativeVecEnv):
    """Batches of one size side by side, so that their games need not end together."""

    def __init__(self, batches: list[NativeVecEnv]) -> None:
        self.batches, first = batches, batches[0]
        super().__init__(first.envs)
        games = sum(each.num_envs for each in batches)
        VecEnv.__init__(self, games, first.observation_space, first.action_space)

    def seed(self, seed: int | None = None) -> Sequence[int | None]:
        seeds = super().seed(seed)
        for each, first in zip(self.batches, seeds[:: self.envs.num_envs], strict=True):
            each.seed(first)
        return seeds

    def reset(self) -> Array:
        obs = np.concatenate([each.reset() for each in self.batches])
        self.reset_infos = [info for each in self.batches for info in each.reset_infos]
        return obs

    def step_wait(self) -> tuple[Array, Array, Array, list[dict[str, Any]]]:
        actions = np.split(self.actions, len(self.batches))
        steps = [each.step(own) for each, own in zip(self.batches, actions, strict=True)]
        *arrays, infos = zip(*steps, strict=True)
        obs, rewards, dones = map(np.concatenate, arrays)
        return obs, rewards, dones, list(itertools.chain(*infos))

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        values = [value for each in self.batches for value in each.get_attr(attr_name)]
        return [values[row] for row in self._get_indices(indices)]


def _no_single_envs(method: str) -> NotImplementedError:
    return NotImplementedError(
        f"These games share one set of arrays, so {method} has no single environments to reach. "
        "Use stable_baselines3's make_vec_env for that."
    )
