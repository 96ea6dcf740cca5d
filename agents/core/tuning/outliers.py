"""Keeps a timeout from ruining a fit, and tells it from a jump of the base."""

import numpy as np

from hypercube_env.arrays import Array, Floats

# An error is limited to so many deviations.
DEVIATIONS = 5
# But it may be this many times as large as a few earlier ones. So rare clicks are no outliers.
LIKE_EARLIER = 2
# A normal deviation is this many times the median distance from the median.
MEDIAN_TO_DEVIATION = 1.4826


class Outliers:
    """Limits each error of the model. Two wild errors in a row, on one side, are a jump."""

    def __init__(self, runs: int) -> None:
        self.largest = np.zeros((runs, 3))  # the sizes of the largest errors so far, rising
        self.side = np.zeros(runs)  # the sign of the last error, if it was wild

    def judge(self, error: Floats, deviation: Floats) -> tuple[Floats, Array]:
        """By how much the error is too large, and whether the base has jumped."""
        limit = np.maximum(DEVIATIONS * deviation, LIKE_EARLIER * self.largest[:, 0])
        excess = error - error.clip(-limit, limit)
        jumped = np.sign(excess) * self.side > 0
        self.side = np.sign(excess) * ~jumped
        self.largest[:, 0] = np.maximum(self.largest[:, 0], abs(error) * ~jumped)
        self.largest.sort()
        return excess * ~jumped, jumped


def limited(totals: Floats) -> Floats:
    """For the first rounds, in which no model can judge: a lone far total is pulled in."""
    median = np.median(totals, -1, keepdims=True)
    offsets = totals - median
    deviation = MEDIAN_TO_DEVIATION * np.median(abs(offsets), -1, keepdims=True)
    runner_up = np.sort(abs(offsets))[:, -2:][:, :1]
    is_far = abs(offsets) > np.maximum(DEVIATIONS * deviation, LIKE_EARLIER * runner_up)
    return np.where(is_far & (runner_up > 0), median + np.sign(offsets) * runner_up, totals)
