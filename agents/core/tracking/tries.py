"""How often each item is tried under partial feedback, whatever the model thinks of it.

A few calm losses cannot rule out a rare large gain, so no item is ever given up for good.
"""

import numpy as np

from hypercube_env.arrays import Array, Floats, item_sums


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
        narrow = self.high - self.low <= range_of_all / 2
        return np.maximum(
            np.minimum(t ** (1 / 3), even_share / 2), narrow * np.sqrt(even_share / 2)
        )
