"""Exponential weights over the legal subsets, without listing them.

A subset X has the weight exp(-z . X). On the cube the weights factor into one coin per item. Over
the k-subsets all follows in O(nk) from E_j(i), the log of the total weight of the j-subsets of the
first i items. Beyond k = n / 2 we pick the items that are left out.
"""

import numpy as np

from agents.core.maths.link_functions import falling_sigmoid
from hypercube_env.arrays import Array, Floats
from hypercube_env.game import Game, UnplayableError

MAX_TABLE = 10_000_000


def require_room(game: Game) -> None:
    if (size := table_size(game)) > MAX_TABLE:
        raise UnplayableError(
            f"With k, PolyExp keeps n min(k, n - k) = {size:,} numbers, which is over its limit of "
            f"{MAX_TABLE:,}. FTRL plays this game with n numbers."
        )


def table_size(game: Game) -> int:
    return game.n * (1 if game.k is None else _fewer(game))


def marginals(game: Game, z: Floats) -> Floats:
    """Each item's chance. It may be written over ``z``."""
    return falling_sigmoid(z, out=z) if game.k is None else _marginals_of_k(game, z)


def draw_k(game: Game, z: Floats, uniforms: Floats) -> Array:
    """A k-subset, from its last item down to its first, each by an inverse CDF."""
    table = _table(_gains(game, z), _fewer(game))
    bits, stop = np.zeros(z.shape, bool), np.full((*z.shape[:-1], 1), game.n)
    for j in range(len(table) - 1, 0, -1):
        level = np.take_along_axis(table[j], stop, -1) + np.log1p(-uniforms[..., j, None])
        stop = (table[j] < level).sum(-1, keepdims=True) - 1
        np.put_along_axis(bits, stop, True, -1)
    return bits if _fewer(game) == game.k else ~bits


@np.errstate(under="ignore")
def _marginals_of_k(game: Game, z: Floats) -> Floats:
    """An item is chosen with j others before it and the rest after it, for some j."""
    gains, m = _gains(game, z), _fewer(game)
    before, after = _table(gains, m), _table(gains[..., ::-1], m - 1)[::-1, ..., ::-1]
    x = np.exp(before[:-1, ..., :-1] + after[..., 1:] + (gains - before[m, ..., -1:])).sum(0)
    x *= m / x.cumsum(-1)[..., -1:]  # takes out the rounding that all items share
    x = np.minimum(x, 1.0)
    return x if m == game.k else 1 - x


def _fewer(game: Game) -> int:
    return game.subsets.diameter // 2


def _gains(game: Game, z: Floats) -> Floats:
    """The items' log weights, shifted so that those in doubt are near 0, where floats are dense."""
    m = _fewer(game)
    z = z if m == game.k else -z
    return np.partition(z, m - 1)[..., m - 1, None] - z


@np.errstate(under="ignore")
def _table(gains: Floats, m: int) -> Floats:
    """E_j(i) for j from 0 to m on the first axis, and i from 0 to n on the last."""
    table = np.full((m + 1, *gains.shape[:-1], gains.shape[-1] + 1), -np.inf)
    table[0] = 0.0
    for j in range(1, m + 1):
        np.logaddexp.accumulate(gains + table[j - 1, ..., :-1], -1, out=table[j, ..., 1:])
    return table
