"""The closed form of FTRL with the Tsallis entropy, for one bit."""

import numpy as np

from hypercube_env.arrays import Floats


def tsallis_minimiser(u: Floats) -> tuple[Floats, Floats]:
    """The x that minimises u x / 2 - sqrt(x) - sqrt(1 - x), and x (1 - x). Stable at both ends."""
    u = np.clip(u, -1e7, 1e7)  # logged actions can be so unlikely that the next would overflow
    s = 1 / (1 + np.sqrt(1 + u * u))
    smaller = 2 * s * s / (1 + np.abs(u) * s * np.sqrt(1 + 2 * s))
    return np.where(u > 0, smaller, 1 - smaller), s * s
