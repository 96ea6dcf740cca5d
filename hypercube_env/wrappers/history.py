"""Wrappers that let a policy without memory see the game so far."""

from typing import Any

import gymnasium as gym
from gymnasium.utils import RecordConstructorArgs

from hypercube_env.arrays import Array
from hypercube_env.referee import referee_of
from hypercube_env.wrappers.actions import Env, single_game
from hypercube_env.wrappers.features import Features, FeatureSpace
from hypercube_env.wrappers.summary import Summary, require_own_observations, summary_space


class _Summarising(gym.Wrapper[Array, Any, Array, Any], RecordConstructorArgs):
    _summary_kind: Any
    _space_for: Any

    def __init__(self, env: Env) -> None:
        RecordConstructorArgs.__init__(self)
        self._game = single_game(self, env)
        require_own_observations(type(self).__name__, self._game, env.observation_space)
        gym.Wrapper.__init__(self, env)
        self.observation_space = type(self)._space_for(self._game)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Array, dict[str, Any]]:
        """Begin a game, with an empty summary."""
        _, info = self.env.reset(seed=seed, options=options)
        self._summary = self._summary_kind(self._game)
        return self._summary.features(), info

    def step(self, action: Any) -> tuple[Array, Any, bool, bool, dict[str, Any]]:
        """Play one round, and return the new summary as the observation."""
        observation, reward, terminated, truncated, info = self.env.step(action)
        # An action wrapper may lie below this one, so ask what the action came to.
        referee: Any = referee_of(self)
        if referee.t:
            self._summary.add(referee.last_bits, observation)
        else:  # a wrapper below this one, such as Autoreset, began the next game
            self._summary = self._summary_kind(self._game)
        return self._summary.features(), reward, terminated, truncated, info


class History(_Summarising):
    """Observe a bounded summary of the game so far, made only from what the player saw and did.

    One round's feedback is too little for a policy without memory to learn from. The observation
    is one vector with entries in [-1, 1]. It has these parts, in this order:

    1. For each item, tanh(evidence / sqrt(T)). The evidence is the sum of the item's losses that
       the player saw. Bandit feedback shows no item's loss. There the evidence is the summed
       covariance between choosing the item and the total loss, times 2 / sqrt(n).
    2. For each item, the share of rounds in which it was chosen. Under full feedback this part is
       left out.
    3. The share of rounds that are left.

    Args:
        env: A single environment, whose observations no other wrapper has changed.

    >>> env = History(gym.make("HypercubeOLO-v0", n=2, horizon=4, adversary="anti-leader"))
    >>> _ = env.reset(seed=0)
    >>> env.step([0, 1])[0].round(2)
    array([0.24, 0.24, 0.75], dtype=float32)
    """

    _summary_kind, _space_for = Summary, summary_space


class ItemFeatures(_Summarising):
    """Observe a row for each item: what the player saw of it, at several time scales.

    Unlike ``History`` it forgets, so a policy can notice change. It does not depend on the horizon,
    or on the scale of the losses. The entries lie in [-1, 1]. A row has 23 columns, or 17 under
    full feedback, in this order:

    - 7 say how clearly the item has been bad or good. Their spans go from the last round to all
      rounds.
    - 7 say how much of the item was seen over those spans. Under full feedback there is only 1.
    - 1 says whether the item was chosen in the last round.
    - 4 say how well each of four hints has predicted the item's next loss.
    - 4 say what each hint predicts now, weighted by how well it has done.

    The first hint is whether the player just chose the item more or less than usual. The second is
    how far its last loss was from its recent mean. The other two are the trends of its loss over 16
    and over 256 rounds.

    Bandit feedback shows no item's loss. In its place stands how the total loss goes with choosing
    the item.

    Args:
        env: A single environment, whose observations no other wrapper has changed.

    >>> ItemFeatures(gym.make("HypercubeOLO-v0", n=3)).reset(seed=0)[0].shape
    (3, 17)
    """

    _summary_kind, _space_for = Features, FeatureSpace
