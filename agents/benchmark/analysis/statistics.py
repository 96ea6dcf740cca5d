"""Means, their intervals, tests, and rates of growth."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hypercube_env.arrays import Floats

ROUNDING = 1e-9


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


def paired_p_value(first: Floats, second: Floats) -> float:
    """Of the two-sided t-test. It is NaN for one pair, and 1 if only rounding tells them apart."""
    from scipy.special import stdtr

    if (count := len(first)) < 2:
        return np.nan
    if np.allclose(first, second, ROUNDING, ROUNDING):
        return 1.0
    gaps = first - second
    error = gaps.std(ddof=1) / np.sqrt(count)
    return float(2 * stdtr(count - 1, -abs(gaps.mean()) / error)) if error else 0.0


def holm(p_values: Floats) -> Floats:
    """Holm's correction. A NaN stays, and does not count as a test.

    >>> holm(np.array([0.04, 0.01, np.nan, 0.03])).tolist()
    [0.06, 0.03, nan, 0.06]
    """
    order = np.argsort(p_values)[: np.isfinite(p_values).sum()]
    corrected = np.full(len(p_values), np.nan)
    corrected[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1)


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
