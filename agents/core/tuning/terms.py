"""The terms of the regression: one for each item, and perhaps one for each pair of items."""

import numpy as np

from hypercube_env.arrays import Array, Floats
from hypercube_env.subsets import PlayableSet

# Where a set does not know its items' shares, so many of its uniform draws estimate them.
DRAWS_FOR_SHARES = 256


class Terms:
    """z has the bits minus their means under uniform play, scaled so that |z|^2 is about 1.

    Attributes:
        first, second: The two items of each pair. The pairs' terms follow those of the items.
    """

    def __init__(self, subsets: PlayableSet, with_pairs: bool) -> None:
        self.n, share = subsets.n, subsets.share
        if share is None:
            uniforms = np.random.default_rng(0).random((DRAWS_FOR_SHARES, self.n))
            share = subsets.uniform(uniforms).mean(0)
        self.share = np.zeros(self.n) + share
        self.unit = np.sqrt(np.sum(self.share * (1 - self.share))) or 1.0
        self.first, self.second = np.triu_indices(self.n if with_pairs else 0, 1)
        self.size = self.n + len(self.first)

    def z(self, bits: Array) -> Floats:
        return (bits - self.share) / self.unit

    def of(self, bits: Array) -> Floats:
        z = self.z(bits)
        return np.concatenate([z, z.take(self.first, -1) * z.take(self.second, -1)], -1)

    def as_matrix(self, of_pairs: Floats) -> Floats:
        """A symmetric matrix for each run, with zeros on its diagonal."""
        matrix = np.zeros((len(of_pairs), self.n, self.n))
        matrix[:, self.first, self.second] = matrix[:, self.second, self.first] = of_pairs
        return matrix
