"""One root for each run of a batch. SciPy's solver for arrays costs more than a whole round."""

from collections.abc import Callable

import numpy as np

from hypercube_env.arrays import Floats

TOLERANCE = 1e-12
MOST_STEPS = 200


def falling_root(function: Callable[[Floats], Floats], shape: tuple[int, ...]) -> Floats:
    """Where a falling function is 0, by the false position method of Anderson and Björck.

    A step that gains little is followed by a bisection. An entry stands still once it is settled,
    so its root does not depend on the others.

    >>> falling_root(lambda x: np.array([8.0, -0.001]) - x**3, (2,)).round(6)
    array([ 2. , -0.1])
    """
    old, at_old, new, at_new = _bracket(function, shape)
    slow = np.zeros(shape, bool)
    for _ in range(MOST_STEPS):
        moving = abs(at_new) > TOLERANCE
        if not moving.any():
            break
        way = np.divide(at_new, at_new - at_old, np.zeros(shape), where=moving)
        value = function(guess := new + np.where(slow & moving, 0.5, way) * (old - new))
        left = np.divide(value, at_new, np.zeros(shape), where=moving)
        crossed, slow = left < 0, abs(left) > 0.5
        # An end that is kept counts for less, or the steps would creep up on the root.
        at_old = np.where(crossed, at_new, np.where(slow, at_old, at_old * (1 - left)))
        old, new, at_new = np.where(crossed, new, old), guess, value
    return new


def _bracket(
    function: Callable[[Floats], Floats], shape: tuple[int, ...]
) -> tuple[Floats, Floats, Floats, Floats]:
    """Two points around the root and the values there, from ever longer steps away from 0."""
    old = new = np.zeros(shape)
    at_old = at_new = first = function(new)
    for doublings in range(MOST_STEPS):
        short = (at_new * first > 0) & (abs(at_new) > TOLERANCE)
        if not short.any():
            return old, at_old, new, at_new
        old, at_old = np.where(short, new, old), np.where(short, at_new, at_old)
        at_new = function(new := new + short * np.sign(first) * 2.0**doublings)
    raise ValueError(
        "No shift gives probabilities that add up to k. The link must fall from 1 to 0."
    )
