"""How often each item is tried under partial feedback, whatever the model thinks of it.

A few calm losses cannot rule out a rare large gain, so no item is ever given up for good.
"""

from typing import Any

import numpy as np

from hypercube_env.arrays import Array, Floats, item_sums
from hypercube_env.game import Game
from hypercube_env.legacy.pickles import Upgradable

# On the cube an item gets this many times sqrt(t) tries. They cost no more than noise does.
CUBE_TRIES = 0.5
# Off the cube an item gets t to this power, and at most this part of an even share of the tries.
SET_POWER, MOST_OF_A_SHARE = 1 / 3, 0.5
# An item is calm if its losses span at most this part of the range of all losses.
CALM_SPAN = 0.5
# Before any feedback, a try is as good as a coin flip and tells twice as much. So an item is tried
# in up to this share of the rounds more than half. The rounds without it show any fatigue.
BLIND_BONUS = 0.3
# A try counts as lost once it has waited twice as long as any that was answered, and this long.
LEAST_PATIENCE = 100


class Tries(Upgradable):
    """Counts each item's tries. One that waits counts too, or it would be repeated meanwhile.

    An answer may never come, so waiting tries are kept in two spans of rounds. Once the newer span
    is longer than any wait, what is left of the older one is lost.
    """

    def __init__(self, shape: tuple[int, ...], blind: float, least: "LeastTries | None") -> None:
        """On the cube ``least`` is None, and ``blind`` the share of tries before any feedback."""
        self.made, self.blind, self.least = np.zeros(shape), blind, least
        self.waiting: Any = 0  # in both spans
        self.older: Any = 0
        self.older_since = self.newer_since = self.latest = self.longest_wait = 0

    def begin(self, meant: Any, number: int) -> None:
        self.waiting, self.latest = self.waiting + meant, number

    def end(self, meant: Any, number: int, chosen: Array, own_losses: Floats | None) -> None:
        if number >= self.older_since:  # or else it has been given up
            self.waiting = self.waiting - meant
            self.older = self.older - meant if number < self.newer_since else self.older
        self.longest_wait = max(self.longest_wait, self.latest - number)
        if self.latest - self.newer_since > max(2 * self.longest_wait, LEAST_PATIENCE):
            self.waiting = self.older = self.waiting - self.older
            self.older_since, self.newer_since = self.newer_since, self.latest + 1
        self.made += chosen
        if self.least and own_losses is not None:
            self.least.observe(chosen, own_losses)

    def owed(self, number: int, is_blind: bool) -> Array:
        """The items that have had too few tries by the round with this number."""
        tries = self.made + self.waiting
        if self.least:
            return tries <= self.least(tries, number)
        return tries <= max(CUBE_TRIES * number**0.5, self.blind * number * is_blind)


def blind_share(game: Game) -> float:
    """A try is worth less the later its feedback arrives."""
    return 0.5 + BLIND_BONUS * (1 - (game.delay / game.horizon) ** 2)


class LeastTries:
    """Off the cube, where each try takes the place of a better item.

    By round t an item is tried t^(1/3) times, but for at most half of an even share of the tries.
    An item whose losses have stayed in a narrow range is tried as often as on the cube, sqrt(t) / 2
    times, with twice that even share for t. The model trusts such an item's mean the soonest.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.low, self.high = np.full(shape, np.inf), np.full(shape, -np.inf)

    def observe(self, chosen: Array, losses: Floats) -> None:
        """Takes the items' own losses. Totals leave every item's range unknown, and so narrow."""
        np.minimum(self.low, losses, out=self.low, where=chosen)
        np.maximum(self.high, losses, out=self.high, where=chosen)

    def __call__(self, counts: Floats, t: int) -> Floats:
        even_share = item_sums(counts) / counts.shape[-1]
        range_of_all = self.high.max(-1, keepdims=True) - self.low.min(-1, keepdims=True)
        is_calm = self.high - self.low <= CALM_SPAN * range_of_all
        for_any = np.minimum(t**SET_POWER, MOST_OF_A_SHARE * even_share)
        return np.maximum(for_any, is_calm * np.sqrt(2 * CUBE_TRIES**2 * even_share))
