"""Losses that are chosen outside the environment, and what their chooser is shown."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike

from hypercube_env.adversaries.base import Adversary
from hypercube_env.arrays import Array, Floats
from hypercube_env.game import Game
from hypercube_env.rules import allowed_losses

# The recent actions are a mean over about this many rounds.
RECENT_ROUNDS = 8
# An action that was rescaled in float32 may pass the end of the range by this much.
ROUNDING = 1e-6


class Outside(Adversary):
    """Plays the losses that it is supplied with before each round."""

    batched = True

    def supply(self, losses: Any) -> None:
        """Bad losses are refused here, so that the round has not begun."""
        values, shape = _without_rounding(self.game, losses), (*self._run_shape_, self.game.n)
        least, most = allowed_losses(self.game.loss_range)
        is_numbers = values.shape == shape and values.dtype.kind in "biuf"
        if not (is_numbers and least <= values.min() and values.max() <= most):
            low, high = self.game.loss_range
            raise ValueError(
                f"The adversary's action has a loss for each item, so shape {shape}, and each lies "
                f"in [{low:g}, {high:g}]. Got {losses!r:.80}. To clip losses, pass "
                f"np.clip(losses, {low:g}, {high:g})."
            )
        self.supplied = values.astype(np.float64)

    def loss(self, t: int) -> Floats:
        return self.supplied


def _without_rounding(game: Game, losses: ArrayLike) -> Array:
    """Losses that only rounding has put out of range are moved back. Others stay as they are."""
    values = np.asarray(losses)
    if values.dtype.kind != "f":
        return values
    values = values.astype(np.float64)
    inside = values.clip(*allowed_losses(game.loss_range))
    return np.where(abs(values - inside) <= ROUNDING, inside, values)


class AdversaryView:
    """What an adversary knows before a round, in numbers from -1 to 1.

    Four blocks have an entry for each item: the player's last action, its recent actions, and the
    summed losses on a fine and on a coarse scale. The share of rounds left comes last.
    """

    def __init__(self, game: Game, batch: tuple[int, ...] = ()) -> None:
        self.horizon, self.t = game.horizon, 0
        self.last, self.recent, self.sums = np.zeros((3, *batch, game.n))

    def add(self, bits: Array, losses: Floats) -> None:
        self.t, self.last, self.sums = self.t + 1, 2.0 * bits - 1, self.sums + losses
        self.recent = self.recent + (self.last - self.recent) / min(self.t, RECENT_ROUNDS)

    def observation(self) -> Array:
        # The fine scale shows who leads in a close race, and the coarse one by how much.
        sums = np.tanh(self.sums), np.tanh(self.sums / math.sqrt(self.horizon))
        left = np.full_like(self.sums[..., :1], 1 - self.t / self.horizon)
        return np.concatenate([self.last, self.recent, *sums, left], -1, dtype=np.float32)


def view_space(game: Game) -> spaces.Box:
    return spaces.Box(-1, 1, (4 * game.n + 1,), np.float32)


def loss_space(game: Game) -> spaces.Box:
    return spaces.Box(*game.loss_range, (game.n,), np.float32)


class PolicyAdversary(Adversary):
    """A policy from the adversary's seat, as an ordinary adversary.

    Args:
        policy: A function from one observation of ``HypercubeOLO-Adversary-v0`` to the round's n
            losses. For a seed to repeat a game, it must not sample. The observation has 4n + 1
            numbers. They are the player's last action as -1 and +1, a mean of its recent actions,
            the summed losses on a fine and on a coarse scale, and the share of rounds left.
        batched: Whether ``policy`` takes and returns a row for each run, as SB3's ``predict``
            does. One call then serves a whole batch. The rows must not depend on each other.

    >>> import gymnasium as gym
    >>> grudge = PolicyAdversary(lambda obs: obs[:2])  # +1 on what was just chosen, and else -1
    >>> env = gym.make("HypercubeOLO-v0", n=2, adversary=grudge)
    >>> _ = env.reset(seed=0), env.step([1, 0])
    >>> env.step([1, 0])[0]
    array([ 1., -1.], dtype=float32)
    """

    def __init__(self, policy: Callable[[Array], ArrayLike], *, batched: bool = False) -> None:
        if not callable(policy):
            raise ValueError(
                f"PolicyAdversary takes a function from an observation to the losses, not "
                f"{policy!r:.60}. For an SB3 model, pass "
                "lambda obs: model.predict(obs, deterministic=True)[0]."
            )
        self.policy, self._takes_rows = policy, batched
        if batched and type(self) is PolicyAdversary:  # a subclass may be written for one run
            self.__class__ = BatchedPolicyAdversary

    def reset(self, game: Game, rng: np.random.Generator) -> None:
        """Begin an episode, in which the policy has seen nothing yet."""
        super().reset(game, rng)
        self._view = AdversaryView(game, self._run_shape_)

    def loss(self, t: int) -> ArrayLike:
        """The policy's answer to the observation before round ``t``."""
        obs = self._view.observation()
        try:
            losses = self.policy(np.atleast_2d(obs) if self._takes_rows else obs)
        except Exception as error:
            error.add_note(f"The policy must have been trained in a seat with n={self.game.n}.")
            raise
        losses = _without_rounding(self.game, losses)
        self._losses = self._one_per_run(losses) if self._takes_rows else losses
        return self._losses

    def observe(self, action: Floats) -> None:
        """Add the player's action and the round's losses to the next observation."""
        self._view.add(action > 0, np.asarray(self._losses, np.float64))

    def _one_per_run(self, losses: Array) -> Array:
        """One loss vector would be taken for that of all runs."""
        if losses.shape != (shape := (math.prod(self._run_shape_), self.game.n)):
            raise ValueError(
                f"With batched=True the policy gets a row for each run, and must return the shape "
                f"{shape}. It returned {losses.shape}."
            )
        return losses if self._run_shape_ else losses[0]


class BatchedPolicyAdversary(PolicyAdversary):
    """What a ``PolicyAdversary`` becomes with ``batched=True``."""

    batched = True
