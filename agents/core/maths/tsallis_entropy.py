"""FTRL with the Tsallis entropy: for one bit, and for one of n arms."""

import numpy as np

from hypercube_env.arrays import Floats, total

_NEWTON_STEPS = 8


def tsallis_minimiser(u: Floats) -> tuple[Floats, Floats]:
    """The x that minimises u x / 2 - sqrt(x) - sqrt(1 - x), and x (1 - x). Stable at both ends."""
    u = np.clip(u, -1e7, 1e7)  # logged actions can be so unlikely that the next would overflow
    s = 1 / (1 + np.sqrt(1 + u * u))
    smaller = 2 * s * s / (1 + np.abs(u) * s * np.sqrt(1 + 2 * s))
    return np.where(u > 0, smaller, 1 - smaller), s * s


def tsallis_weights(z: Floats) -> Floats:
    """4 / (z + c)^2, for the c at which these add up to 1.

    Their sum to the power -1/2 is concave in c and nearly straight, so Newton's method is quick.
    """
    shifted = z - z.min(-1, keepdims=True) + 2
    for _ in range(_NEWTON_STEPS):
        x = 4 / shifted**2
        mass = total(x)
        shifted += ((np.sqrt(mass) - 1) * mass / total(x / shifted))[..., None]
    return np.minimum(4 / shifted**2, 1.0)
