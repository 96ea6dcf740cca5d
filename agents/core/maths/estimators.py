"""Unbiased estimates of the loss vector, from partial feedback.

The player drew bit i with probability x_i, or, with probability gamma, drew a vertex uniformly.
"""

import numpy as np

from hypercube_env.arrays import ONE, ZERO, Array, Floats, dot, total
from hypercube_env.game import Game

# A uniform float64 cannot tell a smaller probability from this one. The floor also keeps an
# estimate finite when a logged action is one that the agent would never have played.
LEAST_PROBABILITY = np.array(2.0**-53)


def solve_binary(x: Floats, gamma: float, point: Floats) -> Floats:
    """P^-1 X in O(n), for P = E[X X^T] on {0,1}^n, by Woodbury's identity.

    P = D + (1 - gamma) x x^T + (gamma / 4) 1 1^T,   D = diag((1 - gamma) x (1 - x) + gamma / 4)
    """
    keep, explore = 1 - gamma, gamma / 4
    inverse = ONE / (keep * x * (ONE - x) + explore)
    scaled = inverse * x
    # The 2 x 2 system [[a, b], [c, d]] for the weights of x and of 1.
    cross = total(scaled)
    a, b = 1 + keep * dot(scaled, x), keep * cross
    c, d = explore * cross, 1 + explore * total(inverse)
    along_x, along_1 = keep * dot(scaled, point), explore * dot(inverse, point)
    determinant = a * d - b * c
    of_x = (d * along_x - b * along_1) / determinant
    of_1 = (a * along_1 - c * along_x) / determinant
    return inverse * (point - _per_item(of_1)) - scaled * _per_item(of_x)


def solve_signed(x: Floats, gamma: float, point: Floats) -> Floats:
    """P^-1 Z in O(n), for P = E[Z Z^T] on {-1,+1}^n, by Sherman and Morrison's identity.

    P = D + (1 - gamma) m m^T,   D = diag((1 - gamma) (1 - m^2) + gamma),   m = 2x - 1
    """
    keep, mean = 1 - gamma, 2 * x - 1
    inverse = 1 / (4 * keep * x * (1 - x) + gamma)
    scaled = inverse * mean
    of_mean = keep * dot(scaled, point) / (1 + keep * dot(scaled, mean))
    return inverse * point - scaled * _per_item(of_mean)


def importance_weighted(values: Floats | float, bits: Array, x: Floats) -> Floats:
    """``values`` where the item was chosen, over the probability of that, and 0 elsewhere."""
    return values * bits / np.maximum(x, LEAST_PROBABILITY)


def semi_bandit_estimate(seen: Floats, bits: Array, x: Floats) -> Floats:
    """The losses are shifted to be non-negative, as a large negative estimate blows up a weight."""
    return importance_weighted(seen + ONE, bits, x) - ONE


def with_exploration(x: Floats, gamma: float, game: Game) -> Floats:
    return (1 - gamma) * as_played(x) + gamma * game.subsets.share


def as_played(x: Floats) -> Floats:
    """A uniform draw treats NaN as 0, and a probability outside [0, 1] as the nearer end."""
    return np.fmin(np.fmax(x, ZERO), ONE)


def calibration_errors(bits: Array, x: Floats) -> Floats:
    """Whether each item's likelier bit was drawn, minus its probability. They should average 0."""
    x = as_played(x)
    return (bits - x) * np.where(x < 0.5, -1, 1)


def require_probabilities(x: Floats | None) -> Floats:
    if x is None:
        raise ValueError(
            "To estimate losses from partial feedback, a Decision needs probabilities."
        )
    return x


def _per_item(values: Floats) -> Floats:
    """One value per run, shaped to broadcast over the items. A scalar is left as it is."""
    return values[..., None] if values.ndim else values
