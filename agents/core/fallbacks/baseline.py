"""The usual size of what is seen, which tells a fallback how much noise to expect."""

import numpy as np

from hypercube_env.arrays import Array, Floats, item_sums

# The mean follows the values of about so many recent rounds.
MEMORY = 50


class Baseline:
    """A running ``mean`` for each run, and the mean square of the values around it.

    Subtracting the mean leaves an estimate unbiased, and makes it less noisy.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.mean, self.squares, self.count = np.zeros((3, *shape[:-1], 1))

    @property
    def variance(self) -> Floats:
        return self.squares / np.maximum(self.count, 1)

    def measure(self, values: Floats, seen: Array) -> Floats:
        """Take in the values that were ``seen``. Returns their mean distance from the mean."""
        errors, count = (values - self.mean) * seen, item_sums(1.0 * seen)
        self.squares += item_sums(errors * errors)
        self.count += count
        return item_sums(errors) / np.maximum(count, 1)

    def follow(self, values: Floats, seen: Array, t: int) -> None:
        """Also move the mean, in the round ``t``, which counts from 1."""
        self.mean += self.measure(values, seen) / min(t, MEMORY)
