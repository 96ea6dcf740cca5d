"""What a game's set adds to a bare oracle: fair ties, infinite losses, and equality."""

import functools
from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from hypercube_env.arrays import Array, Floats, all_finite, item_sums
from hypercube_env.subsets.base import DecisionSet, Uniforms

# Losses that differ by less than this share of the largest one count as tied.
TIE = 2.0**-34
# ``cutoffs`` hands the oracle about so many numbers at a time.
CUTOFF_CELLS = 2**20


class PlayableSet(DecisionSet):
    """The class of ``game.subsets``. It never changes, so all copies of a game share it.

    A subclass writes ``_solve``, and a ``__str__`` that tells it from all other sets of its size.
    """

    def best(self, losses: Array, draw: Uniforms | None = None) -> Array:
        """The best subset, as booleans. Ties go by ``draw``, if it is given.

        An item with the loss -inf is taken if at all possible, and one with +inf is left out.
        """
        losses = np.asarray(losses, np.float64)
        if draw is None and all_finite(losses):
            return self._solve(losses)
        losses, scale = finite(losses)
        return self._solve(losses if draw is None else losses + TIE * scale * (draw() - 0.5))

    def cutoffs(self, losses: Floats, items: Array) -> Floats:
        """The loss below which an item is in the best subset, given the other items' losses.

        It is right for the ``items`` that are True, each of which takes one call of the oracle.
        """
        rows, best = losses.reshape(-1, self.n), self.best(losses).reshape(-1, self.n)
        cutoffs, wanted = rows.copy(), np.argwhere(items.reshape(-1, self.n))
        step = max(CUTOFF_CELLS // self.solve_size, 1)
        for run, item in (wanted[at : at + step].T for at in range(0, len(wanted), step)):
            pair, is_in, flipped = np.arange(len(run)), best[run, item], rows[run]
            flipped[pair, item] = np.where(is_in, np.inf, -np.inf)
            other = self.best(flipped)
            extra = item_sums((1.0 * other - best[run]) * rows[run])[:, 0]
            extra[other[pair, item] == is_in] = np.inf  # the item is in every subset, or in none
            cutoffs[run, item] += np.where(is_in, extra, -extra)
        return cutoffs.reshape(losses.shape)

    def reduced_costs(self, losses: Floats) -> Floats:
        """How much more the best subset with each item costs than the best of all.

        It is infinite for an item that is in no subset.
        """
        return np.maximum(losses - self.cutoffs(losses, ~self.best(losses)), 0.0)

    def sample_steadily(self, probabilities: Floats, draw: Uniforms) -> Array:
        """A ``sample`` that moves little while the random numbers are kept. Most sets' do so."""
        return self.sample(probabilities, draw)

    def misnamed(self, names: Sequence[str]) -> str | None:
        """A warning, if a table with these names of its columns seems to be in the wrong order."""
        return None

    @functools.cached_property
    def solve_size(self) -> int:
        """How many numbers the oracle works with, for each row of losses."""
        return self.n

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PlayableSet) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        return str(self)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def _solve(self, losses: Floats) -> Array:
        """The oracle itself, for finite losses. It gives booleans."""
        raise NotImplementedError

    def _require_marginals(self, fit: Array, rule: str) -> None:
        if not np.all(fit):
            raise ValueError(
                f"On {self} the probabilities must lie in [0, 1], and {rule}. "
                "self.game.subsets.softmin(losses) gives such probabilities."
            )

    def _key(self) -> tuple[object, ...]:
        return type(self), self.n, str(self)


def finite(losses: Floats) -> tuple[Floats, Floats]:
    """With each infinite loss replaced by one that outweighs all others, and the largest other."""
    sizes = np.where(np.isinf(losses), 0.0, abs(losses))
    scale = sizes.max(-1, keepdims=True)
    scale[scale == 0] = 1
    beyond_all = 2 * (item_sums(sizes) + scale)
    return losses.clip(-beyond_all, beyond_all), scale
