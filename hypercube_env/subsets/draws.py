"""Two ways to draw items with given probabilities, so that their number is as fixed as can be."""

from collections.abc import Callable

import numpy as np

from hypercube_env.arrays import Array, Floats
from hypercube_env.subsets.base import Uniforms

Method = Callable[[Floats, Uniforms], Array]


def systematic_sample(probabilities: Floats, draw: Uniforms) -> Array:
    """An item is taken if the running sum of the probabilities passes an integer there.

    The order of the items is random, so that equal marginals make all subsets equally likely.
    """
    order = draw().argsort(-1)
    running = np.take_along_axis(probabilities, order, -1).cumsum(-1) + draw()[..., :1]
    return unsorted(np.diff(np.floor(running), prepend=0.0) > 0, order)


def pivotal_sample(probabilities: Floats, draw: Uniforms) -> Array:
    """Items meet in pairs, up a fixed binary tree. Each pair settles one, and the other goes on.

    If their probabilities a and b add up to at most 1, one is left out, and the other goes on with
    a + b. Otherwise one is taken, and the other goes on with a + b - 1. The odds keep each item's
    probability as it is. A changed probability changes only the pairs above it, so with the same
    uniform numbers the draw moves little.
    """
    n = probabilities.shape[-1]
    x, uniforms = probabilities.reshape(-1, n), draw().reshape(-1, n)
    items, bits = np.broadcast_to(np.arange(n), x.shape), np.zeros(x.shape, bool)
    while pairs := x.shape[1] // 2:
        firsts, seconds, odd_one = np.s_[:, : 2 * pairs : 2], np.s_[:, 1::2], np.s_[:, 2 * pairs :]
        a, b, u, uniforms = x[firsts], x[seconds], uniforms[:, :pairs], uniforms[:, pairs:]
        one_is_taken = a + b > 1
        first_goes_on = np.where(one_is_taken, u * (2 - a - b) >= 1 - b, u * (a + b) < a)
        settled = np.where(first_goes_on, items[seconds], items[firsts])
        np.put_along_axis(bits, settled, one_is_taken, 1)
        items = np.hstack([np.where(first_goes_on, items[firsts], items[seconds]), items[odd_one]])
        x = np.hstack([a + b - one_is_taken, x[odd_one]])
    np.put_along_axis(bits, items, uniforms < x, 1)
    return bits.reshape(probabilities.shape)


def unsorted(flags: Array, order: Array) -> Array:
    bits = np.empty(order.shape, bool)
    np.put_along_axis(bits, order, flags, -1)
    return bits
