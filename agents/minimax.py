"""The exactly optimal player under full feedback."""

import math

import numpy as np

from agents.core.learner import Learner
from agents.core.maths.bounds import proven
from agents.core.rounds.decision import Round
from hypercube_env.arrays import Floats


def game_value(horizon: int) -> float:
    """V(T) = T C(T-1, floor((T-1)/2)) / 2^T: the least regret per item that can be promised."""
    from scipy.special import poch

    return horizon / 2 * float(poch(horizon // 2 + 1, -0.5)) / math.sqrt(math.pi)


class Minimax(Learner):
    """Cover's strategy, whose worst case is the least that any agent can have.

    It chooses an item with the probability that the item ends up in the best subset, if the m
    rounds after this one are coin flips. With B ~ Binomial(m, 1/2)::

        x = E clip((1 - L + m) / 2 - B, 0, 1)

    Its expected regret is exactly V(T) per item on every sequence of -1 and +1, the easy ones too,
    and no more on any other. V(T) is the value of the game, and ``regret_bound`` is n V(T)::

        V(T) = T C(T - 1, floor((T - 1) / 2)) / 2^T,   which is about sqrt(T / (2 pi))

    Args:
        env: An environment, a vector environment or a ``Game``, with full feedback.
        seed: Seeds the agent's own random stream.

    >>> from hypercube_env import Game
    >>> round(Minimax(Game(n=1, horizon=12), seed=0).regret_bound, 9)
    1.353515625
    """

    batched = True
    supports = ("delay",)
    feedbacks = ("full",)

    @proven
    def regret_bound(self) -> float:
        return self.game.n * game_value(self.game.horizon)

    def _start(self) -> None:
        self._sums = self._zeros()

    @property
    def probabilities(self) -> Floats:
        # The expectation is the binomial CDF, interpolated between integers.
        left = max(self.game.horizon - self.t - 1, 0)
        level = (1 - self._sums + left) / 2
        floor = np.floor(level)
        # The CDF is slow, and items and runs share few distinct values.
        distinct, place = np.unique(floor, return_inverse=True)
        below, above = _binomial_cdf(distinct - 1, left), _binomial_cdf(distinct, left)
        return below[place] + (level - floor) * (above - below)[place]

    def _learn(self, last: Round) -> None:
        self._sums += last.seen


def _binomial_cdf(heads: Floats, flips: int) -> Floats:
    from scipy.special import betainc

    within = (heads >= 0) & (heads < flips)
    cdf = (heads >= flips).astype(np.float64)
    cdf[within] = betainc(flips - heads[within], heads[within] + 1, 0.5)
    return cdf
