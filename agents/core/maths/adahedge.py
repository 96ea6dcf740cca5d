"""AdaHedge for one bit, from its summed losses L and its mixability gap D. The rate is ln2 / D."""

import numpy as np

from agents.core.maths.bounds import LN2
from hypercube_env.arrays import Floats, falling_sigmoid


def probabilities(sums: Floats, gap: Floats) -> Floats:
    return falling_sigmoid(_times_eta(sums, gap))


def mixability_gap(sums: Floats, gap: Floats, x: Floats, losses: Floats) -> Floats:
    """By how much one round's expected loss, with the probabilities x, exceeds its mix loss."""
    mixed = _mix_loss(sums + losses, gap) - _mix_loss(sums, gap)
    return np.maximum(x * losses - mixed, 0.0)


@np.errstate(under="ignore")
def _mix_loss(sums: Floats, gap: Floats) -> Floats:
    """M(L) = min(L, 0) - ln((1 + exp(-eta |L|)) / 2) / eta"""
    softness = np.log1p(np.exp(-_times_eta(np.abs(sums), gap))) - LN2
    return np.minimum(sums, 0.0) - softness * gap / LN2


@np.errstate(over="ignore")
def _times_eta(sums: Floats, gap: Floats) -> Floats:
    # D is 0 only until an item's first loss. Until then L is 0 too: a tie, and so x = 1/2.
    return np.divide(LN2 * sums, gap, out=np.zeros_like(sums), where=gap > 0)
