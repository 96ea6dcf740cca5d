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
    return _draw(_table(_gains(z, m), m), m, uniforms)


@np.errstate(under="ignore")
def marginals_up_to(z: Floats, m: int) -> Floats:
    """Over the subsets of at most m items: j others before an item, and up to the rest after it."""
    before = _table(-z, m)
    after = np.logaddexp.accumulate(_table(-z[..., ::-1], m - 1))[::-1, ..., ::-1]
    whole = np.logaddexp.reduce(before[..., -1:])
    x = np.exp(before[:-1, ..., :-1] + after[..., 1:] - (z + whole)).cumsum(0)[-1]
    return np.minimum(x, 1.0)


def sample_up_to(z: Floats, m: int, uniforms: Floats) -> Array:
    """Draws the size first, with the one uniform number that the items do not need."""
    table = _table(-z, m)
    return _draw(table, pick(np.moveaxis(table[..., -1], 0, -1), uniforms[..., :1]), uniforms)


@np.errstate(under="ignore")
def pick(log_weights: Floats, uniform: Floats) -> Array:
    """A place on the last axis, in proportion to its weight."""
    below = np.logaddexp.accumulate(log_weights, -1)
    return (below < below[..., -1:] + np.log1p(-uniform)).sum(-1, keepdims=True)


def race(z: Floats, uniforms: Floats) -> Floats:
    """Among any items, each has the least of these with a probability proportional to exp(-z)."""
    return z + np.log(1e-300 - np.log1p(-uniforms))


def _draw(table: Floats, size: int | Array, uniforms: Floats) -> Array:
    """Draws a subset from its last item down to its first, each by an inverse CDF."""
    n = uniforms.shape[-1]
    bits, stop = (
        np.zeros((*uniforms.shape[:-1], n + 1), bool),
        np.full_like(uniforms[..., :1], n, int),
    )
    for j in range(np.max(size), 0, -1):
        # A subset of all n items leaves no choice, so any number will do for it.
        level = np.take_along_axis(table[j], stop, -1) + np.log1p(-uniforms[..., j % n, None])
        stop = np.where(j <= size, (table[j] < level).sum(-1, keepdims=True) - 1, stop)
        np.put_along_axis(bits, stop, True, -1)
    return bits[..., :n].copy()  # the last place took the runs whose subsets had not begun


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
