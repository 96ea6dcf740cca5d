"""Exponential weights over the subsets of m items, in O(nm) and without listing them.

A subset X has the weight exp(-z . X). All follows from E_j(i), the logarithm of the total weight
of the j-subsets of the first i items.
"""

import numpy as np

from hypercube_env.arrays import Array, Floats


@np.errstate(under="ignore")
def marginals(z: Floats, m: int) -> Floats:
    """An item is chosen with j others before it and the rest after it, for some j."""
    gains = _gains(z, m)
    before, after = _table(gains, m), _table(gains[..., ::-1], m - 1)[::-1, ..., ::-1]
    x = np.exp(before[:-1, ..., :-1] + after[..., 1:] + (gains - before[m, ..., -1:])).sum(0)
    x *= m / x.cumsum(-1)[..., -1:]  # takes out the rounding that all items share
    return np.minimum(x, 1.0)


def sample(z: Floats, m: int, uniforms: Floats) -> Array:
    """Draws a subset from its last item down to its first, each by an inverse CDF."""
    table = _table(_gains(z, m), m)
    bits, stop = np.zeros(z.shape, bool), np.full((*z.shape[:-1], 1), z.shape[-1])
    for j in range(m, 0, -1):
        level = np.take_along_axis(table[j], stop, -1) + np.log1p(-uniforms[..., j, None])
        stop = (table[j] < level).sum(-1, keepdims=True) - 1
        np.put_along_axis(bits, stop, True, -1)
    return bits


def _gains(z: Floats, m: int) -> Floats:
    """The items' log weights, shifted so that those in doubt are near 0, where floats are dense."""
    return np.partition(z, m - 1)[..., m - 1, None] - z


@np.errstate(under="ignore")
def _table(gains: Floats, m: int) -> Floats:
    """E_j(i) for j from 0 to m on the first axis, and i from 0 to n on the last."""
    table = np.full((m + 1, *gains.shape[:-1], gains.shape[-1] + 1), -np.inf)
    table[0] = 0.0
    for j in range(1, m + 1):
        np.logaddexp.accumulate(gains + table[j - 1, ..., :-1], -1, out=table[j, ..., 1:])
    return table
