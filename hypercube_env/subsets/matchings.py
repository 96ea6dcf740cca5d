"""Matchings between rows and columns, also known as assignments."""

import itertools
import math

import numpy as np

from hypercube_env.arrays import Array, Floats
from hypercube_env.options import integer
from hypercube_env.subsets.playable import PlayableSet

MAX_PAIRS = 1_000_000


class Matchings(PlayableSet):
    """Item ``columns * i + j`` pairs row i with column j. All of the shorter side is matched.

    Exponential weights over matchings need the permanent, which no fast algorithm computes.
    """

    def __init__(self, rows: int, columns: int) -> None:
        self.shape = integer("rows", rows), integer("columns", columns)
        self.n = integer("rows x columns", math.prod(self.shape), high=MAX_PAIRS)
        self.largest, self.longer = sorted(self.shape)
        self.size, self.share = self.largest, 1 / self.longer
        self.log_count = math.lgamma(self.longer + 1) - math.lgamma(self.longer - self.size + 1)
        self.count = math.perm(self.longer, self.size) if self.log_count < 40 else math.inf

    def contains(self, bits: Array) -> Array:
        pairs = bits.reshape(*bits.shape[:-1], *self.shape)
        none_twice = (pairs.sum(-1).max(-1) <= 1) & (pairs.sum(-2).max(-1) <= 1)
        return none_twice & (bits.sum(-1) == self.size)

    def uniform(self, uniforms: Floats) -> Array:
        return self._with_partners(uniforms[..., : self.longer].argsort(-1)[..., : self.size])

    def members(self) -> Floats:
        partners = list(itertools.permutations(range(self.longer), self.size))
        return self._with_partners(np.array(partners)).astype(np.float64)

    def __str__(self) -> str:
        return "matchings(rows={}, columns={})".format(*self.shape)

    def _solve(self, losses: Floats) -> Array:
        from scipy.optimize import linear_sum_assignment

        tables = losses.reshape(-1, *self.shape)
        rows, columns = np.array(list(map(linear_sum_assignment, tables))).swapaxes(0, 1)
        bits = np.zeros(tables.shape, bool)
        bits[np.arange(len(tables))[:, None], rows, columns] = True
        return bits.reshape(losses.shape)

    def _with_partners(self, partners: Array) -> Array:
        """``partners`` has a place on the longer side for each place on the shorter side."""
        pairs = partners[..., None] == np.arange(self.longer)
        pairs = pairs if self.shape[0] == self.size else pairs.swapaxes(-1, -2)
        return pairs.reshape(*partners.shape[:-1], self.n)
