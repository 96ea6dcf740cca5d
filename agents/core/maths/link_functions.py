"""Link functions, which turn an item's summed losses into its probability."""

import contextvars
import math

import numpy as np

from hypercube_env.arrays import ONE, Floats

LN2 = math.log(2)

# NumPy keeps this setting in a context variable. Making it anew costs as much as a small formula.
with np.errstate(over="ignore", under="ignore"):
    _QUIET = contextvars.copy_context()


def falling_sigmoid(z: Floats, out: Floats | None = None) -> Floats:
    """1 / (1 + exp(z)), exactly 0 or 1 at the far ends. Faster than SciPy's ``expit(-z)``."""
    return _QUIET.copy().run(
        _falling_sigmoid, z, out
    )  # a copy, as two threads cannot be in one context


def _falling_sigmoid(z: Floats, out: Floats | None) -> Floats:
    weight = np.exp(z, out)
    weight += ONE
    return np.divide(ONE, weight, weight)


def tsallis_minimiser(u: Floats) -> tuple[Floats, Floats]:
    """The x that minimises u x / 2 - sqrt(x) - sqrt(1 - x), and x (1 - x). Stable at both ends."""
    u = np.clip(u, -1e7, 1e7)  # logged actions can be so unlikely that the next would overflow
    s = 1 / (1 + np.sqrt(1 + u * u))
    smaller = 2 * s * s / (1 + np.abs(u) * s * np.sqrt(1 + 2 * s))
    return np.where(u > 0, smaller, 1 - smaller), s * s
