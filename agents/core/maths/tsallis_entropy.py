"""FTRL with the Tsallis entropy: for one bit, and for one of n arms."""

import numpy as np

from hypercube_env.arrays import ONE, Floats, total

_NEWTON_STEPS = 8


def tsallis_minimiser(u: Floats) -> tuple[Floats, Floats]:
    """The x that minimises u x / 2 - sqrt(x) - sqrt(1 - x), and x (1 - x). Stable at both ends."""
    size = np.minimum(abs(u), 1e7)  # logged actions can be so unlikely that the next would overflow
    s = ONE / (ONE + np.sqrt(ONE + size * size))
    double = s + s
    smaller = double * s / (ONE + size * s * np.sqrt(ONE + double))
    return np.where(u > 0, smaller, ONE - smaller), s * s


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
