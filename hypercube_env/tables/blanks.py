"""What a missing value costs, and whether that cost decides the best fixed subset."""

from dataclasses import dataclass

import numpy as np

from hypercube_env.arrays import Array, Floats
from hypercube_env.game import Game
from hypercube_env.messages import counted, listing


def worst_loss(losses: Floats, missing: Array) -> float:
    """The largest known loss. If all are 0 it is 1, so that a blank is still worse than they."""
    return float(losses.max(where=~missing, initial=-1.0)) if losses.any() else 1.0


@dataclass(frozen=True, eq=False)
class Blanks:
    """The cells that were filled by default, and what each would cost with the other ``fill``."""

    cells: Array
    other_fill: str
    other_loss: float

    def warning(self, losses: Floats, items: list[str], game: Game) -> str | None:
        """None if both fills give the game the same best fixed subset."""
        losses, cells = losses[: game.horizon], self.cells[: game.horizon]
        if not (cells.any(1) & ~cells.all(1)).any():
            return None  # a round without any value, such as a holiday, favours no item
        best = game.subsets.best(losses.sum(0))
        other = game.subsets.best(np.where(cells, self.other_loss, losses).sum(0))
        gains, loses = (
            listing(repr(items[at]) for at in np.flatnonzero(only))
            for only in (other & ~best, best & ~other)
        )
        if not (gains or loses):
            return None
        if gains and loses:
            change = f"have {gains} in place of {loses}"
        else:
            change = f"also have {gains}" if gains else f"not have {loses}"
        cost, fill = ("0", "zero") if self.other_fill == "worst" else ("the largest error", "worst")
        rounds = counted(game.horizon, "round")
        return (
            f"Missing values decide the winner, as each costs {cost}. With "
            f'fill="{self.other_fill}", the best fixed subset over {rounds} '
            f'would {change}. To keep the cost as it is, pass fill="{fill}".'
        )
