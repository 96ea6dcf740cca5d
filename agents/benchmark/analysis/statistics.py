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


def growth(sizes: ArrayLike, samples: Floats) -> Estimate:
    """The exponent of the means of ``samples``, which has a row per size and a column per seed.

    The interval is the delta method's. All is NaN unless there are two sizes and positive means.
    """
    if len(samples) < 2 or not samples.size or not np.all((means := samples.mean(1)) > 0):
        return Estimate(*np.full(3, np.nan))
    centred = np.log(sizes) - np.log(sizes).mean()
    influence = centred @ (samples / means[:, None]) / (centred @ centred)
    return estimate(exponent(sizes, means) + influence - influence.mean())
