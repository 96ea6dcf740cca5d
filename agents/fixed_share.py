"""Exponential weights for a best subset that changes."""

import math

import numpy as np

from agents.core.learner import Learner
from agents.core.maths.bounds import LN2, proven
from agents.core.rounds.decision import Round
from hypercube_env.arrays import Floats, falling_sigmoid
from hypercube_env.game import EnvOrGame
from hypercube_env.options import integer
from hypercube_env.seeding import Seed


class FixedShare(Learner):
    """Exponential weights that track a best subset with up to ``switches`` changes per item.

    After each exponential update v, a share a of the weight changes sides, so that no choice is
    ever given up for good. With m switches::

        x = a + (1 - 2a) v,   a = m / (T - 1),   eta = sqrt(8 C / T)
        C = ln2 - m ln a - (T - 1 - m) ln(1 - a)

    This is exponential weights over all plans, with a prior that gives each plan with at most m
    switches a weight of at least exp(-C). So its regret per item is at most C / eta + eta T / 8,
    which is sqrt(T C / 2). ``regret_bound`` is n times that. It holds against every such plan, and
    so against the best fixed subset.

    Args:
        env: An environment, a vector environment or a ``Game``, with full feedback.
        seed: Seeds the agent's own random stream.
        switches: m, the number of changes per item that it is tuned for.

    >>> from hypercube_env import Game
    >>> agent = FixedShare(Game(n=1, horizon=101), seed=0, switches=5)
    >>> for _ in range(50):
    ...     agent.update([0], [1.0], 0.0)
    >>> agent.probabilities.round(2)
    array([0.07])

    Herbster and Warmuth (1998).
    """

    batched = True
    supports = ("delay",)
    feedbacks = ("full",)

    def __init__(self, env: EnvOrGame, seed: Seed = None, *, switches: int = 4) -> None:
        self.switches = integer("switches", switches, low=0)
        super().__init__(env, seed)
        rounds = self.game.horizon
        # At a = 1/2 every plan is as likely as any other, so more switches are covered as well.
        m = min(self.switches, (rounds - 1) / 2)
        share = m / max(rounds - 1, 1)
        self._log_move = math.log(share) if m else -math.inf
        self._log_stay = math.log1p(-share)
        cost = LN2 - (m * self._log_move if m else 0) - (rounds - 1 - m) * self._log_stay
        self.eta = math.sqrt(8 * cost / rounds)
        self._tuned = self.eta, self.game.n * math.sqrt(rounds * cost / 2)

    @proven
    def regret_bound(self) -> float | None:
        eta, bound = self._tuned
        return bound if self.eta == eta else None

    def _start(self) -> None:
        self._odds = self._zeros()  # ln((1 - x) / x), as x itself would stick at 1 when a = 0

    @property
    def probabilities(self) -> Floats:
        return falling_sigmoid(self._odds)

    def _learn(self, last: Round) -> None:
        odds = self._odds + self.eta * last.seen
        leave = np.logaddexp(self._log_stay + odds, self._log_move)
        take = np.logaddexp(self._log_move + odds, self._log_stay)
        self._odds = leave - take
