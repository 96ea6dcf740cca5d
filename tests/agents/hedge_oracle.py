"""AdaHedge over K experts, written straight from its definition."""

import numpy as np


def hedge(sums, gap, prior=1.0):
    """The weights at the rate ln K / gap. With no gap, only the leaders have any."""
    behind = np.subtract(sums, min(sums))
    masses = prior * (np.exp(-np.log(len(sums)) / gap * behind) if gap else behind == 0)
    return masses / masses.sum()


def mixability_gap(sums, gap, losses, prior=1.0):
    weights = hedge(sums, gap, prior)
    if not gap:
        after = np.add(sums, losses)
        return weights @ (after - after.min())
    eta = np.log(len(sums)) / gap
    return weights @ losses + np.log(weights @ np.exp(-eta * np.array(losses))) / eta
