"""The piecewise stationary problems of the literature on non-stationary bandits."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hypercube_env.adversaries.base import ObliviousAdversary
from hypercube_env.arrays import Array, Floats
from hypercube_env.game import Fields, Game


class Piecewise(ObliviousAdversary):
    """Coins whose means come from your table, with a row for each stretch of rounds.

    Args:
        means: The means of losses of -1 or +1.
        rewards: Or else the means of rewards of 0 or 1. The loss is minus the reward.
        starts: The first round of each stretch, from 0. By default all are equally long.
    """

    def __init__(
        self,
        means: ArrayLike | None = None,
        rewards: ArrayLike | None = None,
        starts: ArrayLike | None = None,
    ) -> None:
        if (means is None) == (rewards is None):
            raise ValueError("piecewise takes one table: means= of losses, or rewards=.")
        self.low, self.high = (-1, 1) if rewards is None else (-1, 0)
        self.means = (
            _table("means", means, -1) if rewards is None else -_table("rewards", rewards, 0)
        )
        self.starts = None if starts is None else _starts(starts, len(self.means))

    def losses(self, start: int, stop: int) -> Array:
        means = self.expected_losses(start, stop)
        is_high = self.rng.random(means.shape) < (means - self.low) / (self.high - self.low)
        return np.where(is_high, np.int8(self.high), np.int8(self.low))

    def expected_losses(self, start: int, stop: int) -> Floats:
        rounds = np.arange(start, stop)
        if self.starts is None:
            return self.means[rounds * len(self.means) // self.game.horizon]
        return self.means[self.starts.searchsorted(rounds, "right") - 1]

    def _game_fields(self, asked: Fields) -> Fields:
        last = len(self.means) - 1 if self.starts is None else self.starts[-1]
        if last >= (horizon := asked.get("horizon", Game.horizon)):
            raise ValueError(
                f"The last stretch would start in round {last:,}, which is past horizon={horizon}. "
                "Raise the horizon, or leave out the later stretches."
            )
        loss_range = asked.get("loss_range", (self.low, self.high))
        return {"n": self.means.shape[1], "loss_range": loss_range}


def _table(name: str, given: Any, least: int) -> Floats:
    try:
        table = np.array(given, float)
    except (TypeError, ValueError):
        raise ValueError(
            f"{name} is ragged, or holds other things than numbers. Give each stretch a row with "
            "one number per item."
        ) from None
    if table.ndim != 2 or not table.size:
        raise ValueError(f"{name} needs a row for each stretch, as in [[0.3, 0.9], [0.9, 0.3]].")
    if not np.all(fits := (least <= table) & (table <= 1)):
        row, item = np.argwhere(~fits)[0]
        raise ValueError(
            f"{name} has {table[row, item]:g} for item {item} in row {row}. Each mean must lie "
            f"from {least} to 1."
        )
    return table


def _starts(given: Any, stretches: int) -> Array:
    starts = np.array(given)
    if starts.shape != (stretches,) or starts.dtype.kind not in "iu":
        raise ValueError(f"starts needs one integer for each of the table's {stretches} rows.")
    if starts[0] != 0 or np.any(starts[1:] <= starts[:-1]):
        raise ValueError(f"starts must begin with 0 and rise, but is {starts.tolist()}.")
    return starts
