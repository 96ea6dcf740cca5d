"""A decision set that is a list of its subsets."""

import zlib

import numpy as np

from hypercube_env.arrays import Array, Floats, item_sums
from hypercube_env.subsets.playable import PlayableSet


class Listed(PlayableSet):
    """The rows of an array of bits, which must differ from each other."""

    def __init__(self, rows: Array) -> None:
        self.count, self.n = rows.shape
        self.solve_size = self.softmin_size = max(rows.shape)
        self._rows, self._checksum = rows.astype(np.float64), zlib.crc32(np.packbits(rows).data)
        self.share = self._rows.mean(0)
        # A subset is looked up by a hash of 64 bits, which is the sum of its items' random keys.
        self._keys = np.random.default_rng(0).integers(2**64, size=self.n, dtype=np.uint64)
        self._order = (hashes := rows @ self._keys).argsort()
        self._hashes = hashes[self._order]

    def row_of(self, bits: Array) -> Array:
        """Where each subset stands in the list. It must be there."""
        return self._order.take(self._hashes.searchsorted((bits > 0) @ self._keys), mode="clip")

    def contains(self, bits: Array) -> Array:
        return (self._rows[self.row_of(bits)] == bits).all(-1)

    def members(self) -> Floats:
        return self._rows.copy()

    def softmin(self, losses: Floats) -> Floats:
        return np.minimum((self._weights(losses)[..., None, :] @ self._rows)[..., 0, :], 1.0)

    def sample_softmin(self, losses: Floats, uniforms: Floats) -> Array:
        below = self._weights(losses).cumsum(-1)[..., :-1] <= uniforms[..., :1]
        return self._rows[below.sum(-1)] > 0

    def __str__(self) -> str:
        return f"rows-{self._checksum:08x}"

    def _solve(self, losses: Floats) -> Array:
        return self._rows[self._totals(losses).argmin(-1)] > 0

    def _totals(self, losses: Floats) -> Floats:
        """With one product for each row of losses, so that no batch changes its last digits."""
        return (self._rows @ losses[..., None])[..., 0]

    @np.errstate(under="ignore")
    def _weights(self, losses: Floats) -> Floats:
        totals = self._totals(losses)
        weights = np.exp(totals.min(-1, keepdims=True) - totals)
        return weights / item_sums(weights)
