"""The fallback for semi-bandit feedback on a set with exponential weights."""

import math
from typing import Any

import numpy as np

from agents.core.fallbacks.base import Fallback, Guarded
from agents.core.fallbacks.baseline import Baseline
from agents.core.maths.bounds import weights_theorem
from agents.core.maths.estimators import importance_weighted
from agents.core.rounds.decision import Decision, Round
from hypercube_env.arrays import Array, Floats, item_sums, total
from hypercube_env.game import Game
from hypercube_env.subsets.base import Uniforms

# The allowance in round t is this times sqrt(s n t), where a subset has at most s items.
GROWTH = 4.0
# Each of the two reasons to explore takes at most this share of the rounds.
MOST_EXPLORED = 0.25


class Weighted(Guarded):
    """``weights`` has 1 / probability for each item whose loss counts, and 0 for the others."""

    def __init__(self, bits: Array, by_fallback: Array, weights: Floats) -> None:
        super().__init__(bits, None, by_fallback)
        self.weights = weights


class SubsetAccount(Fallback):
    """Estimates the agent's regret against every subset, as what it paid minus their losses.

    An item's *slack* is the allowance minus the largest estimate among the subsets that have it.
    Now and then an item outside the proposal is the *target*, and the nearest subset with it is
    played. That happens often enough that the target's weight cannot use up its slack. PolyExp
    plays while the slacks are too small for that.
    """

    def __init__(self, game: Game, shape: tuple[int, ...]) -> None:
        self.game, self.eta, self.t = game, weights_theorem(game).eta, 0
        self.own_paid, self.baseline = np.zeros(shape[:-1]), Baseline(shape)
        self.own_sums, self.sums = np.zeros((2, *shape))

    def allowance(self, t: int) -> float:
        return GROWTH * math.sqrt(self.game.subsets.largest * self.game.n * t)

    def bound(self) -> float | None:
        proven, subsets = weights_theorem(self.game).bound, self.game.subsets
        if proven is None:
            return None
        return self.allowance(self.game.horizon) + 2 * subsets.largest + proven

    def marginals(self, own: Any) -> None:
        return None

    def regret(self) -> Floats:
        """The estimate against the best subset."""
        return self.own_paid - self.game.subsets.best_loss(self.own_sums)

    def guard(self, own: Decision, z: Floats, uniforms: Uniforms) -> Weighted:
        subsets, bits, u = self.game.subsets, own.bits, uniforms()
        plays, chances = self._plan(bits)
        target = np.diff(chances.cumsum(-1) > u[..., :1], prepend=False)
        weights = bits / (1 - item_sums(chances))
        if (explores := target.any(-1)).any():
            weights[explores] = importance_weighted(1.0, target, chances)[explores]
            distances = np.where(target, -np.inf, 1.0 - 2 * bits)
            bits[explores] = subsets.best(distances[explores], lambda: u[explores])
        if plays.any():
            scaled = self.eta * self.sums[plays]
            bits[plays] = subsets.sample_softmin(scaled, u[plays])
            weights[plays] = importance_weighted(1.0, bits[plays], subsets.softmin(scaled))
        return Weighted(bits, plays, weights)

    def observe(self, last: Round) -> None:
        decision: Any = last.decision
        played, mean = decision.by_fallback[..., None], self.baseline.mean
        losses = last.seen * last.bits  # the total is the loss of the item, if there is only one
        self.own_paid += total(losses * ~played)
        self.own_sums += ~played * (mean + (losses - mean) * decision.weights)
        self.sums += played * ((losses + 1) * decision.weights - 1)
        self.t += 1
        self.baseline.follow(losses, last.bits, self.t)

    def _plan(self, proposal: Array) -> tuple[Array, Floats]:
        """Whether PolyExp plays, and else each item's probability to be the target."""
        subsets, t = self.game.subsets, self.t + 1
        least = self.allowance(t) - self.regret()
        slacks = least[..., None] + subsets.reduced_costs(self.own_sums)
        inverse = ~proposal / np.maximum(slacks, 1.0)  # PolyExp plays if any is below 8
        # The first term is all that the proof needs. The second keeps noise from using the slack.
        needed, wanted = 2 * inverse, subsets.largest * t * self.baseline.variance * inverse**2
        wanted *= MOST_EXPLORED / np.maximum(item_sums(wanted), MOST_EXPLORED)
        plays = np.asarray((least < 0) | (total(needed) > MOST_EXPLORED))
        return plays, np.maximum(needed, wanted) * ~plays[..., None]
