"""What a delay and a cost per switch do to the rounds that a player is shown."""

from collections import deque
from typing import Generic, TypeVar

import numpy as np

from hypercube_env.arrays import Array, Bits, Floats
from hypercube_env.game import Game
from hypercube_env.subsets import PlayableSet

T = TypeVar("T")


class DelayLine(Generic[T]):
    """A queue that gives each entry back ``delay`` entries later."""

    def __init__(self, delay: int) -> None:
        self.delay = delay
        self.waiting: deque[T] = deque()

    def push(self, entry: T) -> T | None:
        """Returns the entry that is now due, or None in the first rounds."""
        self.waiting.append(entry)
        return self.waiting.popleft() if len(self.waiting) > self.delay else None


class Frictions:
    """One game's queue of feedback, and its count of ``switches``, for a ``batch`` of runs."""

    def __init__(self, game: Game, batch: tuple[int, ...]) -> None:
        self.game, self.t = game, 0
        self.line: DelayLine[tuple[Array, Floats]] = DelayLine(game.delay)
        self.bits: Bits | None = None
        self.switches = np.zeros(batch, np.int64)[()]

    def apply(self, bits: Bits, observation: Array, paid: Floats) -> tuple[Array, Floats]:
        """From a round as it was, to the observation and the reward that its step shows."""
        due = self.line.push((observation, paid))
        observation, paid = due or (np.zeros_like(observation), np.zeros_like(paid)[()])
        self.t += 1
        if self.t == self.game.horizon:  # the last step pays all that is outstanding
            paid = sum((late for _, late in self.line.waiting), paid)
        if self.game.switch_cost and self.bits is not None:
            flipped = count_ones(bits ^ self.bits)
            self.switches = self.switches + flipped
            paid = paid + self.game.switch_cost * flipped
        self.bits = bits
        return observation, 0.0 - paid


def keeps_random_numbers(game: Game) -> bool:
    """Learners do so to switch less. Under partial feedback it would bias their estimates."""
    return bool(game.switch_cost) and game.feedback == "full"


def needs_steady_draw(game: Game) -> bool:
    """Whether the set's usual draws would switch far more than the probabilities move."""
    has_its_own = type(game.subsets).sample_steadily is not PlayableSet.sample_steadily
    return has_its_own and keeps_random_numbers(game)


def has_frictions(game: Game) -> bool:
    return bool(game.delay or game.switch_cost)


def count_ones(bits: Bits) -> Array:
    return np.einsum("...i->...", bits, dtype=np.int64)  # faster than sum on short rows


def switched(actions: Bits) -> Bits:
    """Which bits differ from the round before, for actions of the shape (..., rounds, n)."""
    return abs(np.diff(actions, axis=-2, prepend=actions[..., :1, :]))
