"""The fallbacks for partial feedback on the cube, where each item has an account of its own."""

import math
from abc import abstractmethod
from typing import Any

import numpy as np

from agents.core.fallbacks.base import Fallback, Guarded
from agents.core.fallbacks.baseline import Baseline
from agents.core.maths.bounds import LN2, cube_theorem
from agents.core.maths.estimators import importance_weighted, semi_bandit_estimate
from agents.core.rounds.decision import Decision, Round
from hypercube_env.arrays import Floats, falling_sigmoid
from hypercube_env.game import Game
from hypercube_env.subsets.base import Uniforms


class ItemAccounts(Fallback):
    """Estimates the agent's regret against each bit, and flips proposals to keep that in check.

    The *slack* is the allowance minus an estimate. A rare flip has a large weight, so flips are
    frequent enough that none can use up the slack. Exponential weights play an item while either
    of its slacks is too small for that.

    Attributes:
        regrets: The estimates against always 0 and against always 1, on the first axis.
        flips: Likewise, the probability of playing that bit in place of the other.
        plays: The items that exponential weights play next.
    """

    growth: float  # the allowance in round t is this times reach sqrt(t)

    def __init__(self, game: Game, shape: tuple[int, ...], reach: int, eta: float) -> None:
        """No observation is larger than ``reach``."""
        self.game, self.reach, self.eta, self.t = game, reach, eta, 0
        self.regrets, self.sums = np.zeros((2, *shape)), np.zeros(shape)
        self.baseline = Baseline(shape)
        self._plan()

    def allowance(self, t: int) -> float:
        return self.growth * self.reach * math.sqrt(t)

    def marginals(self, own: Any) -> Any:
        x = own * (1 - self.flips[0]) + (1 - own) * self.flips[1]
        if self.plays.any():
            x[self.plays] = self._proven(falling_sigmoid(self.eta * self.sums[self.plays]))
        return x

    def guard(self, own: Decision, z: Floats, uniforms: Uniforms) -> Guarded:
        x = self.marginals(own.probabilities)
        return Guarded(uniforms() < x, x, self.plays)

    def observe(self, last: Round) -> None:
        played, x = last.decision.by_fallback, last.probabilities  # type: ignore[attr-defined]
        self.t += 1
        for_account, for_weights = self._estimates(last)
        for_account *= ~played
        self.regrets[0] += x * for_account
        self.regrets[1] += (x - 1) * for_account
        self.sums += played * for_weights
        self._plan()

    def _plan(self) -> None:
        t, least = self.t + 1, 4 * self.reach
        slacks = self.allowance(t) - self.regrets
        self.plays = np.minimum(*slacks) < least
        inverse = 1 / np.maximum(slacks, least)
        # The first term is all that the proof needs. The second keeps noise from using the slack.
        self.flips = np.minimum(
            inverse * np.maximum(2 * self.reach, t * self.baseline.variance * inverse), 0.5
        )

    def _proven(self, weights: Floats) -> Floats:
        """What is played, given the probabilities of exponential weights."""
        return weights

    @abstractmethod
    def _estimates(self, last: Round) -> tuple[Floats, Floats]:
        """Two unbiased estimates of the losses: for the account, and for exponential weights."""


class SemiBanditAccounts(ItemAccounts):
    """PolyExp takes over. An item that is chosen shows its loss, so only a 0 is ever flipped."""

    growth = 4.0

    def __init__(self, game: Game, shape: tuple[int, ...]) -> None:
        super().__init__(game, shape, reach=1, eta=cube_theorem(game).eta)

    def bound(self) -> float | None:
        proven = cube_theorem(self.game).bound
        return None if proven is None else self.game.n * self.allowance(self.game.horizon) + proven

    def _plan(self) -> None:
        super()._plan()
        self.flips[0] = 0.0

    def _estimates(self, last: Round) -> tuple[Floats, Floats]:
        self.baseline.measure(last.seen, last.bits)
        weighted = last.seen, last.bits, last.probabilities
        return importance_weighted(*weighted), semi_bandit_estimate(*weighted)


class BanditAccounts(ItemAccounts):
    """Each bit has a coin of its own, so the total's covariance with it shows its loss."""

    growth = 2.6  # as large as the paper's bound leaves room for

    def __init__(self, game: Game, shape: tuple[int, ...]) -> None:
        n = game.n
        super().__init__(game, shape, reach=n, eta=math.sqrt(LN2 / (game.horizon * (n * n + n))))

    def bound(self) -> float | None:
        return cube_theorem(self.game).bound

    def _proven(self, weights: Floats) -> Floats:
        floor = min(self.eta * self.reach, 0.5)  # so that eta times an estimate is at most 1
        return floor + (1 - 2 * floor) * weights

    def _estimates(self, last: Round) -> tuple[Floats, Floats]:
        total, x = last.seen, last.probabilities
        weights, surprise = (last.bits - x) / (x * (1 - x)), total - self.baseline.mean
        self.baseline.follow(total, np.ones_like(total), self.t)
        return surprise * weights, total * weights
