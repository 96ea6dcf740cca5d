"""Finds a subset with a low total under given weights. It needs only the set's oracle."""

import numpy as np

from agents.core.tuning.terms import Terms
from hypercube_env.arrays import Array, Floats, dot
from hypercube_env.subsets import PlayableSet

MOST_STEPS = 20
# A step is charged for each item that it changes: these shares of the most that one item gains.
# The higher the charge, the shorter the step, and the truer the gradient.
CHARGES = np.array([0, 0.1, 0.2, 0.35, 0.5, 0.7, 0.95])[:, None]


def best_subset(subsets: PlayableSet, terms: Terms, weights: Floats, starts: Array) -> Array:
    """It is exact without pairs.

    With them it descends from the best subset for the items alone, and from each run's ``starts``.
    """
    linear = weights[:, : terms.n]
    if terms.size == terms.n:
        return subsets.best(linear)
    pairs, linear = terms.as_matrix(weights[:, terms.n :])[:, None], linear[:, None, None]
    x = 1.0 * np.concatenate([subsets.best(linear), starts[:, :, None]], 1)
    runs, paths = np.ogrid[: len(x), : x.shape[1]]
    for _ in range(MOST_STEPS):
        gradient = linear + terms.z(x) @ pairs
        gains = gradient * (x - subsets.best(gradient))
        charges = CHARGES * gains.max(-1, keepdims=True)
        tried = np.concatenate([x, subsets.best(gradient + charges * (1 - 2 * x))], 2)
        z = terms.z(tried)
        totals = dot(z, linear + z @ pairs / 2)
        best = totals.argmin(-1)  # a tie goes to x, which comes first
        x = tried[runs, paths, best][:, :, None]
        if not best.any():
            break
    return x[runs[:, 0], totals.min(-1).argmin(-1), 0] > 0
