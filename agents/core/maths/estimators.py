"""Unbiased estimates of the loss vector, from partial feedback.

The player drew bit i with chance x_i, or, with chance gamma, drew a vertex uniformly.
"""

import numpy as np

from hypercube_env.arrays import ONE, Array, Floats, dot, total

# A uniform float64 cannot tell a smaller chance from this one. The floor also keeps an estimate
# finite when a logged action is one that the agent would never have played.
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


def importance_weighted(values: Floats, bits: Array, chance: Floats) -> Floats:
    """``values`` where the item was chosen, over the chance of that, and 0 elsewhere."""
    return values * bits / np.maximum(chance, LEAST_PROBABILITY)


def _per_item(values: Floats) -> Floats:
    """One value per run, shaped to meet the items. A scalar does so faster than an array of one."""
    return values[..., None] if values.ndim else values
