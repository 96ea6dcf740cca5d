"""Means, their intervals, and rates of growth."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hypercube_env.arrays import Floats


class Estimate(NamedTuple):
    mean: Floats
    low: Floats
    high: Floats


def estimate(samples: Floats, level: float = 0.95) -> Estimate:
    """The mean over the last axis, with Student's t interval. One sample gives NaN for its ends."""
    from scipy.special import stdtrit

    samples = np.ascontiguousarray(samples)  # so that a curve's end has the digits of its summary
    count, mean = samples.shape[-1], samples.mean(-1)
    if count == 1:
        return Estimate(mean, mean * np.nan, mean * np.nan)
    half = stdtrit(count - 1, (1 + level) / 2) * samples.std(-1, ddof=1) / np.sqrt(count)
    return Estimate(mean, mean - half, mean + half)


def exponent(sizes: ArrayLike, values: ArrayLike) -> float:
    """The slope of the best straight line on logarithmic axes."""
    return float(np.polyfit(np.log(sizes), np.log(values), 1)[0])
