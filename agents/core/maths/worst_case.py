"""PolyExp's exact worst case, by backward induction."""

from typing import NamedTuple

import numpy as np

from agents.core.maths.bounds import theorem
from hypercube_env.arrays import Floats, falling_sigmoid
from hypercube_env.game import Game
from hypercube_env.options import integer, positive

MAX_HORIZON = 50_000


class WorstCase(NamedTuple):
    regret: float
    losses: Floats


def worst_case(horizon: int, eta: float | None = None) -> WorstCase:
    """PolyExp's largest expected regret per item over all losses of -1 and +1, and their sequence.

    It is for full feedback on the binary cube. For the signed cube, pass twice the agent's eta and
    double the regret. The result is exact, and comes from backward induction in O(horizon^2) time.
    Losses between -1 and +1 can be a little worse, and ``attack`` tries those too.

    Args:
        horizon: The number of rounds, up to 50,000.
        eta: The learning rate. By default the paper's, sqrt(ln2 / horizon).

    Returns:
        A named pair of the ``regret``, and the ``losses`` that attain it, one for each round.

    >>> round(worst_case(1000).regret, 3)
    29.028
    """
    rounds = integer("horizon", horizon, high=MAX_HORIZON)
    eta = theorem(Game(1, rounds)).eta if eta is None else positive("eta", eta)

    # After t rounds with k losses of +1, the sum is L = 2k - t. to_go[k] is the most regret that
    # can still be added, counting the best choice's total, -min(L, 0), at the end.
    to_go = np.maximum(rounds - 2.0 * np.arange(rounds + 1), 0.0)
    choices = []
    for t in reversed(range(rounds)):
        x = falling_sigmoid(eta * (2.0 * np.arange(t + 1) - t))
        after_plus, after_minus = to_go[1:] + x, to_go[:-1] - x
        choices.append(np.packbits(after_plus >= after_minus, bitorder="little"))
        to_go = np.maximum(after_plus, after_minus)

    losses = np.empty(rounds)
    k = 0
    for t, packed in enumerate(reversed(choices)):
        plus = int(packed[k // 8]) >> k % 8 & 1
        losses[t] = 2 * plus - 1
        k += plus
    return WorstCase(float(to_go[0]), losses)
