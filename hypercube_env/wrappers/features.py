"""What a player has seen of each item at several time scales, whatever the losses' scale."""

from typing import Any

import numpy as np
from gymnasium import spaces

from hypercube_env.arrays import Array, Floats
from hypercube_env.frictions import DelayLine
from hypercube_env.game import Game

# Each sum of evidence fades over about this many rounds.
MEMORIES = np.array([1, 4, 16, 64, 256, 1024, np.inf])
RECENT, LAG_MEMORY = 32, 2000
# The time scales over which a departure from the long-run mean counts as a trend.
TRENDS = [2, 4]
LEADS = 2 + len(TRENDS)
# A statistic of this many standard errors becomes 0.71, and a very large one 1.
SQUASH = 3
RULES = ("feedback", "domain", "delay", "switch_cost")


class FeatureSpace(spaces.Box):
    """A ``Box`` that notes the ``rules`` of its game, so that a saved model still knows them."""

    def __init__(self, game: Game) -> None:
        counts = 1 if game.feedback == "full" else len(MEMORIES)
        super().__init__(-1, 1, (game.n, len(MEMORIES) + counts + 2 * LEADS + 1), np.float32)
        self.rules = {name: getattr(game, name) for name in RULES}


class Features:
    """Inside, arrays have the time scales on their first axis, and the items on their last.

    A round gives each item a piece of evidence e, and a weight that says how much was seen. The
    evidence is the item's loss. Under bandit feedback it is how the total departed from its recent
    mean, times how the item's bit did. Each time scale turns its fading sums into the statistic

        z = sum of e / sqrt(sum of e^2 + the usual e^2)

    Two more statistics say whether e follows the item's last surprise, and its last bit.
    """

    def __init__(self, game: Game, batch: tuple[int, ...] = ()) -> None:
        self.game, self.t, shape = game, 0, (*batch, game.n)
        self.keep = (1 - 1 / MEMORIES).reshape(-1, *[1] * len(shape))
        self.sums, self.squares = np.zeros((2, len(MEMORIES), *shape))
        # Under full feedback all items are seen in every round, so one count serves them all.
        self.counts = np.zeros_like(self.keep if game.feedback == "full" else self.sums)
        # An item's leads are its last bit, its last surprise and its trends, all from -1 to 1.
        self.leads, self.lag_sums, self.lag_squares = np.zeros((3, LEADS, *shape))
        self.recent_bits, self.recent_total = np.full(shape, 0.5), np.zeros((*batch, 1))
        self.played: DelayLine[tuple[Array, Floats]] = DelayLine(game.delay)

    def add(self, bits: Array, observation: Any) -> None:
        """Take in a step: its action, and the observation that followed."""
        self.t += 1
        due = self.played.push((bits, self.leads))
        known = self._take_in(*due, np.asarray(observation, np.float64)) if due else self.leads[1:]
        self.leads = np.concatenate([2.0 * bits[None] - 1, known])

    def features(self) -> Array:
        usual = self.squares[-1] / np.maximum(self.counts[-1], 1)
        lags = _squashed(self.lag_sums, self.lag_squares)
        is_full = self.game.feedback == "full"
        counts = np.broadcast_to(self.counts[-1], (1, *usual.shape)) if is_full else self.counts
        parts = [
            _squashed(self.sums, self.squares + usual),
            1 - 1 / np.sqrt(np.sqrt(1 + counts)),
            self.leads[:1],
            lags,
            lags * self.leads,
        ]
        return np.ascontiguousarray(np.moveaxis(np.concatenate(parts, dtype=np.float32), 0, -1))

    @np.errstate(under="ignore")
    def _take_in(self, bits: Array, leads: Floats, seen: Floats) -> Floats:
        """``bits`` and ``leads`` are of the round that ``seen`` answers. It returns new leads."""
        evidence, weight = self._evidence(bits, seen)
        expected = self.sums[-1] / np.maximum(self.counts[-1], 1)
        error = evidence - expected * weight
        self.sums = self.keep * self.sums + evidence
        self.squares = self.keep**2 * self.squares + evidence**2
        self.counts = self.keep * self.counts + weight
        agreement, keep = error * leads, 1 - 1 / LAG_MEMORY
        self.lag_sums = keep * self.lag_sums + agreement
        self.lag_squares = keep**2 * self.lag_squares + agreement**2
        usual = self.squares[-1] / np.maximum(self.counts[-1], 1)
        trends = self.sums[TRENDS] - expected * self.counts[TRENDS]
        surprise = _squashed(SQUASH * error, usual)
        return np.concatenate([surprise[None], _squashed(trends, self.squares[TRENDS] + usual)])

    def _evidence(self, bits: Array, seen: Floats) -> tuple[Floats, Any]:
        if self.game.feedback != "bandit":
            return seen, 1 if self.game.feedback == "full" else bits
        rate = 1 / min(self.t - self.game.delay + 1, RECENT)
        departure, excess = bits - self.recent_bits, seen - self.recent_total
        self.recent_bits = self.recent_bits + rate * departure
        self.recent_total = self.recent_total + rate * excess
        return departure * excess, departure**2


@np.errstate(under="ignore")
def _squashed(sums: Floats, squares: Floats) -> Floats:
    """z / sqrt(SQUASH^2 + z^2), for z = sums / sqrt(squares). It is 0 where both are."""
    size = np.sqrt(SQUASH**2 * squares + sums * sums)
    return sums / np.where(size > 0, size, 1.0)
