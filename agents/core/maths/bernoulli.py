"""The entropy of a coin, and the upper confidence bounds that follow from it."""

import numpy as np

from hypercube_env.arrays import Floats
from hypercube_env.game import Game

_NEWTON_STEPS = 12
_EDGE = 1e-15


def entropy(p: Floats) -> Floats:
    p = np.clip(p, _EDGE, 1 - _EDGE)
    return -p * np.log(p) - (1 - p) * np.log1p(-p)


@np.errstate(under="ignore")
def kl_upper_bound(p: Floats, level: Floats) -> Floats:
    """The largest q with kl(p, q) <= level, for the divergence kl of two Bernoulli distributions.

    In u = -ln(1 - q) the divergence is convex, so Newton's method falls to the root from any point
    above it.

    >>> kl_upper_bound(np.array([0.0, 0.5, 1.0]), np.log(2)).round(6)
    array([0.5     , 0.933013, 1.      ])
    """
    p, level = np.clip(p, _EDGE, 1 - _EDGE), np.maximum(level, 1e-12)
    target = level + entropy(p)
    above = np.minimum(p + level + np.sqrt(level * (level + 2 * p)), 1 - _EDGE)
    u = np.where(above < 1 - _EDGE, -np.log1p(-above), target / (1 - p))
    for _ in range(_NEWTON_STEPS):
        q = -np.expm1(-u)
        u = u - ((1 - p) * u - p * np.log(q) - target) * q / np.maximum(q - p, _EDGE)
    return np.maximum(-np.expm1(-u), p)


def rewards_of(game: Game, losses: Floats) -> Floats:
    """The game's losses as rewards in [0, 1]."""
    low, high = game.loss_range
    return (high - losses) / (high - low)


def klucb_losses(game: Game, sums: Floats, counts: Floats, level: Floats | float) -> Floats:
    """The klUCB index of each item's summed rewards, as a loss. Unseen items come first."""
    (low, high), some = game.loss_range, np.maximum(counts, 1)
    index = kl_upper_bound(sums / some, level / some)
    return np.where(counts > 0, high - (high - low) * index, -np.inf)
