"""The same wrappers for the native vector environment, each with one set of arrays.

>>> import gymnasium as gym
>>> envs = ContinuousActions(History(gym.make_vec("HypercubeOLO-v0", 256, n=4)))
>>> envs.reset(seed=0)[0].shape
(256, 5)
"""

from typing import Any

from gymnasium import Space
from gymnasium.vector import VectorEnv, VectorWrapper
from gymnasium.vector.utils import batch_space

from hypercube_env.arrays import Bits
from hypercube_env.referee import referee_of
from hypercube_env.seeding import Seed
from hypercube_env.wrappers import actions as single
from hypercube_env.wrappers import decoding, history
from hypercube_env.wrappers.features import Features, FeatureSpace
from hypercube_env.wrappers.seats import require_players_seat
from hypercube_env.wrappers.summary import Summary, require_own_observations, summary_space

__all__ = [
    "ContinuousActions",
    "DiscreteActions",
    "History",
    "ItemFeatures",
    "MultiDiscreteActions",
]

Step = tuple[Any, Any, Any, Any, dict[str, Any]]


class _NativeWrapper(VectorWrapper):
    def __init__(self, env: VectorEnv[Any, Any, Any], gives_any_bits: bool = False) -> None:
        require_players_seat(self, env, gives_any_bits)
        if not isinstance(env, VectorEnv) or (referee := referee_of(env)) is None:
            raise ValueError(
                'This wrapper takes the native environment of gym.make_vec("HypercubeOLO-v0"). '
                "For any other, use the one of the same name in hypercube_env.wrappers."
            )
        super().__init__(env)
        self._referee, self._game = referee, referee.game

    def _act_in(self, space: Space[Any]) -> None:
        self.single_action_space, self.action_space = space, batch_space(space, self.num_envs)


class _Summarising(_NativeWrapper):
    _summary_kind: Any
    _space_for: Any

    def __init__(self, env: VectorEnv[Any, Any, Any]) -> None:
        super().__init__(env)
        require_own_observations(type(self).__name__, self._game, env.single_observation_space)
        self.single_observation_space = type(self)._space_for(self._game)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)

    def reset(self, *, seed: Any = None, options: Any = None) -> tuple[Any, dict[str, Any]]:
        """Begin all games, with empty summaries."""
        _, info = self.env.reset(seed=seed, options=options)
        self._summary = self._summary_kind(self._game, self._referee.batch)
        return self._summary.features(), info

    def step(self, actions: Any) -> Step:
        """Play one round of each game, and return the new summaries as the observations."""
        observation, reward, terminated, truncated, info = self.env.step(actions)
        if self._referee.t:
            self._summary.add(self._referee.last_bits, observation)
        else:  # this step began the next games
            self._summary = self._summary_kind(self._game, self._referee.batch)
        return self._summary.features(), reward, terminated, truncated, info


class History(_Summarising):
    """Observe a bounded summary of each game so far, as ``hypercube_env.wrappers.History`` does.

    Args:
        env: A native vector environment, whose observations no other wrapper has changed.

    >>> import gymnasium as gym
    >>> History(gym.make_vec("HypercubeOLO-v0", 2, n=3)).reset(seed=0)[0].tolist()
    [[0.0, 0.0, 0.0, 1.0], [0.0, 0.0, 0.0, 1.0]]
    """

    _summary_kind, _space_for = Summary, summary_space


class ItemFeatures(_Summarising):
    """Observe a row for each item of each game, as ``hypercube_env.wrappers.ItemFeatures`` does.

    Args:
        env: A native vector environment, whose observations no other wrapper has changed.

    >>> import gymnasium as gym
    >>> ItemFeatures(gym.make_vec("HypercubeOLO-v0", 2, n=3)).reset(seed=0)[0].shape
    (2, 3, 17)
    """

    _summary_kind, _space_for = Features, FeatureSpace


class DiscreteActions(_NativeWrapper):
    """One action for each subset, numbered as in ``hypercube_env.wrappers.DiscreteActions``.

    Args:
        env: A native vector environment with at most 65,536 legal subsets.

    >>> import gymnasium as gym
    >>> DiscreteActions(gym.make_vec("HypercubeOLO-v0", 2, n=3)).actions([1, 6]).tolist()
    [[1, 0, 0], [0, 1, 1]]
    """

    def __init__(self, env: VectorEnv[Any, Any, Any]) -> None:
        super().__init__(env, gives_any_bits=True)
        self._act_in(decoding.subset_space(self._game))

    def step(self, actions: Any) -> Step:
        """Play one round, from a subset's number for each game."""
        if self._referee.over:  # this step ignores its actions, and begins the next games
            return self.env.step(actions)
        return self.env.step(self.actions(actions))

    def actions(self, actions: Any) -> Bits:
        """The bits of the subsets with these numbers, with a row for each game."""
        return decoding.subset_bits(self._game, actions, self._referee.batch)


class MultiDiscreteActions(_NativeWrapper):
    """The same actions, in the space ``MultiDiscrete([2] * n)`` for each game.

    Args:
        env: A native vector environment on the whole cube.

    >>> import gymnasium as gym
    >>> MultiDiscreteActions(gym.make_vec("HypercubeOLO-v0", 2, n=3)).single_action_space
    MultiDiscrete([2 2 2])
    """

    def __init__(self, env: VectorEnv[Any, Any, Any]) -> None:
        super().__init__(env, gives_any_bits=True)
        self._act_in(decoding.multi_discrete_space(self._game))


class ContinuousActions(_NativeWrapper):
    """A score for each item of each game, as in ``hypercube_env.wrappers.ContinuousActions``.

    Args:
        env: A native vector environment, with any decision set.

    >>> import gymnasium as gym
    >>> envs = ContinuousActions(gym.make_vec("HypercubeOLO-v0", 2, n=2))
    >>> envs.actions([[0.3, -0.1], [0.5, 0.5]]).tolist()
    [[1, 0], [1, 1]]
    """

    def __init__(self, env: VectorEnv[Any, Any, Any]) -> None:
        super().__init__(env)
        self._act_in(decoding.score_space(self._game))
        self._ties = decoding.Ties(self._game, self._referee.batch)

    def reset(self, *, seed: Seed = None, options: Any = None) -> tuple[Any, dict[str, Any]]:
        """Begin all games. ``seed`` also seeds the streams that break ties."""
        self._ties.reset(seed)
        return self.env.reset(seed=seed, options=options)  # type: ignore[arg-type]

    def step(self, actions: Any) -> Step:
        """Play one round, from a row of scores for each game."""
        if self._referee.over:
            self._ties.reset(None)
            return self.env.step(actions)
        return self.env.step(self.actions(actions))

    def actions(self, actions: Any) -> Bits:
        """The bits of the subsets that these scores choose, with a row for each game."""
        return decoding.score_bits(self._game, actions, self._ties)


# From each wrapper of a single environment to its counterpart here.
COUNTERPARTS: dict[Any, type[VectorWrapper]] = {
    history.History: History,
    history.ItemFeatures: ItemFeatures,
    single.DiscreteActions: DiscreteActions,
    single.MultiDiscreteActions: MultiDiscreteActions,
    single.ContinuousActions: ContinuousActions,
}
