"""Tracker's draw of the items' values, and what keeps it from switching for too little."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hypercube_env.arrays import Array, Floats, item_sums
from hypercube_env.runs import Draws

# The draw's normal numbers last up to this many rounds, times sqrt(cost / the noise's deviation).
PATIENCE = 20
# How fast the values change is a mean over about so many rounds.
MEMORY = 100


class Draw(NamedTuple):
    """An item's value is mean + deviation z - favour, for a normal z that may be cut off at 0."""

    mean: Floats
    deviation: Floats
    is_cut: bool
    z_mean: Any = 0.0
    z_deviation: Any = 1.0
    favour: Any = 0.0

    def chance_below_zero(self) -> Floats:
        from scipy.special import ndtr

        lead = self.favour - self.mean
        x = ndtr((lead / self.deviation - self.z_mean) / self.z_deviation)
        return np.where(lead > 0, 1.0, x) if self.is_cut else x


class Inertia:
    """The normal numbers z move slowly, and each item's last bit is favoured by a band h.

        z = r z + sqrt(1 - r^2) new,   h = min((1.5 c v)^(1/3), 2c)

    v is the mean square by which the drawn values change in a round. For a value that moves as
    Brownian motion, the cube root is the best band. A lead of 2c pays for a switch there and back.
    """

    def __init__(self, cost: float, shape: tuple[int, ...], kept_z: Draws) -> None:
        self.cost, self.kept_z, self.t = cost, kept_z, 0
        self.z, self.values, self.sides = np.zeros((3, *shape))
        self.restlessness = np.zeros((*shape[:-1], 1))

    def slowed(self, draw: Draw, noise: Floats) -> Draw:
        """This round's draw, given the last round's."""
        r = 1 - 1 / (1 + np.minimum(self.t, PATIENCE * np.sqrt(self.cost / noise)))
        band = np.minimum(np.cbrt(1.5 * self.cost * self.restlessness), 2 * self.cost)
        return draw._replace(
            z_mean=r * self.z, z_deviation=np.sqrt(1 - r * r), favour=self.sides * band
        )

    def kept_numbers(self) -> tuple[Floats, Callable[[], Floats]]:
        """Normal and uniform numbers that never change, with which the fallback seldom switches."""
        from scipy.special import ndtr

        z = self.kept_z.next()
        return z, lambda: ndtr(z)

    def advance(self, z: Floats, values: Floats, bits: Array) -> None:
        """``values`` are without the favour. One of -inf is a forced try, and counts as unmoved."""
        values = np.where(values > -np.inf, values, self.values)
        if self.t:
            change = item_sums((values - self.values) ** 2) / values.shape[-1]
            self.restlessness += (change - self.restlessness) / min(self.t, MEMORY)
        self.z, self.values, self.sides = z, values, 2.0 * bits - 1
        self.t += 1
