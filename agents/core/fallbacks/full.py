"""The fallbacks for full feedback, under which an agent's regret is known exactly.

A delay or a cost per switch raises every learner's regret, and so also what the agent is allowed.
"""

import math
from typing import Any

import numpy as np

from agents.core.fallbacks.base import Fallback, Guarded
from agents.core.maths import adahedge
from agents.core.maths.bounds import LN2, stretch
from agents.core.rounds.decision import Decision, Round
from hypercube_env.arrays import Floats, dot
from hypercube_env.game import Game
from hypercube_env.subsets.base import Uniforms


def full_fallback(game: Game, shape: tuple[int, ...]) -> Fallback:
    return (ItemFallback if game.subsets.independent else SubsetFallback)(game, shape)


class ItemFallback(Fallback):
    """On the cube, AdaHedge plays each item on which the agent's regret is above sqrt(S ln2).

    S is the sum of the item's squared losses.
    """

    def __init__(self, game: Game, shape: tuple[int, ...]) -> None:
        self.game, self.plays = game, np.zeros(shape, bool)
        self.own_paid, self.own_sums, self.squares, self.sums, self.gap = np.zeros((5, *shape))

    def bound(self) -> float | None:
        return self.game.n * (2 * math.sqrt(self.game.horizon * LN2) + 4)

    def marginals(self, own: Any) -> Any:
        if self.plays.any():
            own[self.plays] = adahedge.probabilities(self.sums[self.plays], self.gap[self.plays])
        return own

    def guard(self, own: Decision, z: Floats, uniforms: Uniforms) -> Guarded:
        from scipy.special import ndtr

        bits, x, plays = own.bits, self.marginals(own.probabilities), self.plays
        bits[plays] = ndtr(z[plays]) < x[plays]
        return Guarded(bits, x, plays)

    def observe(self, last: Round) -> None:
        decision = last.decision  # that of a logged round does not say who played
        played = decision.by_fallback if isinstance(decision, Guarded) else self.plays
        x, losses = last.probabilities, last.seen
        self.squares += losses * losses
        if played.any():
            sums, gap = self.sums[played], self.gap[played]
            self.gap[played] += adahedge.mixability_gap(sums, gap, x[played], losses[played])
            self.sums[played] += losses[played]
            losses = losses * ~played
        self.own_paid += x * losses
        self.own_sums += losses
        allowed = np.sqrt(LN2 * stretch(self.game) * self.squares)
        self.plays = self.own_paid - np.minimum(self.own_sums, 0.0) > allowed


class SubsetFallback(Fallback):
    """Off the cube, exponential weights play whole rounds while the agent's regret is too large.

    With C subsets, whose losses span s in a round, the rate is ln C / gap, and the gap grows by
    min(s, s^2 ln C / (8 gap)). That is AdaHedge, with Hoeffding's bound for its mixability gap.
    On a set without exponential weights, the perturbed leader plays at that rate, with no bound.
    """

    def __init__(self, game: Game, shape: tuple[int, ...]) -> None:
        self.game, self.plays, self.t = game, np.zeros(shape[:-1], bool), 0
        self.own_paid, self.squares, self.gap = (np.zeros(shape[:-1]) for _ in range(3))
        self.own_sums, self.sums = np.zeros((2, *shape))

    def bound(self) -> float | None:
        subsets, rounds = self.game.subsets, self.game.horizon
        if subsets.lacks("weights"):
            return None
        weights = 1 + math.sqrt(1 + rounds * subsets.log_count)
        return subsets.diameter * (self._allowance(rounds) + 1 + weights)

    def guard(self, own: Decision, z: Floats, uniforms: Uniforms) -> Guarded:
        subsets, bits, plays, u = self.game.subsets, own.bits, self.plays, uniforms()
        if plays.any():
            gap = self.gap[plays][..., None]
            rate = np.divide(subsets.log_count, gap, np.zeros_like(gap), where=gap > 0)
            if subsets.lacks("weights"):
                bits[plays] = subsets.best(rate * self.sums[plays] + z[plays])
            else:
                bits[plays] = subsets.sample_softmin(rate * self.sums[plays], u[plays])
        return Guarded(bits, None, plays)

    def observe(self, last: Round) -> None:
        if not isinstance(last.decision, Guarded):  # another player's round says nothing of ours
            return
        subsets, played, losses = self.game.subsets, last.decision.by_fallback, last.seen
        span = np.maximum(-subsets.best_loss(-losses) - subsets.best_loss(losses), 0)
        scaled = span * subsets.log_count
        share = np.divide(scaled, 8 * self.gap, np.ones_like(self.gap), where=8 * self.gap > scaled)
        self.gap += played * span * share
        self.sums += losses * played[..., None]
        own = losses * ~played[..., None]
        self.own_paid += dot(last.bits, own)
        self.own_sums += own
        self.squares += span * span
        self.t += 1
        allowed = np.sqrt(stretch(self.game) * self.squares / self.t) * self._allowance(self.t)
        self.plays = np.asarray(self.own_paid - subsets.best_loss(self.own_sums) > allowed)

    def _allowance(self, rounds: int) -> float:
        """The regret that the agent may have, in units of the usual span.

        Noise alone comes close to it, so it is as large as a bound of 2.5 times PolyExp's allows.
        """
        root = math.sqrt(rounds * self.game.subsets.log_count)
        return max(root / 2, 0.75 * root - 2.2)
