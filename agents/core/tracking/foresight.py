"""Whether the means that a model had when a round was played were any guide to that round."""

import numpy as np

from hypercube_env.arrays import Array, Floats, item_sums

# Ignoring good means costs much, so they must be wrong by so many standard errors.
STANDARD_ERRORS = 3


class Foresight:
    """Under a delay, losses that change or react can make the known means wrong in every round.

    Tracker then ignores them. That plays as coin flips do, which also shows how the losses react.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.sum, self.squares = np.zeros((2, *shape[:-1], 1))

    def add(self, foreseen: Floats, losses: Floats) -> None:
        """Both are measured from a level that all items share. A loss that was not seen is 0."""
        agreement = item_sums(foreseen * losses)
        self.sum += agreement
        self.squares += agreement * agreement

    def misleads(self) -> Array:
        return self.sum < -STANDARD_ERRORS * np.sqrt(self.squares)
