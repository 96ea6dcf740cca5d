"""What a player has seen of each item at several time scales, whatever the losses' scale."""

from typing import Any

import numpy as np
from gymnasium import spaces

from hypercube_env.arrays import Array, Floats
from hypercube_env.frictions import DelayLine
from hypercube_env.game import Game, fields_of

# Each sum of evidence fades over about this many rounds.
MEMORIES = np.array([1, 4, 16, 64, 256, 1024, np.inf])
# Places in MEMORIES: that of the recent mean, and those over which a trend is measured.
RECENT, TRENDS = 3, [2, 4]
LEADS, LEAD_MEMORY, HABIT_MEMORY = 2 + len(TRENDS), 2000, 32
# The column of an item's last bit, which is -1 or 1, or 0 before the first round.
LAST_BIT = -2 * LEADS - 1
# A statistic of this many standard errors becomes 0.71, and a very large one 1.
SQUASH = 3
RULES = ("feedback", "domain", "delay", "switch_cost")


class FeatureSpace(spaces.Box):
    """A ``Box`` that notes the ``rules`` of its game, so that a saved model still knows them."""

    def __init__(self, game: Game) -> None:
        counts = 1 if game.feedback == "full" else len(MEMORIES)
        super().__init__(-1, 1, (game.n, len(MEMORIES) + counts + 2 * LEADS + 1), np.float32)
        self.rules = {name: fields_of(game)[name] for name in RULES}


class Features:
    """Inside, arrays have the time scales on their first axis, and the items on their last.

    A round gives each item a piece of evidence e, and a weight that says how much was seen. The
    evidence is the item's loss. Under bandit feedback it is how the total departed from its recent
    mean, times how the item's bit did. Each time scale turns its fading sums into the statistic

        z = sum of e / sqrt(sum of e^2 + the usual e^2)

    More statistics say whether e follows the item's leads, which are known before a round: how its
    last bit departed from its habit, its last surprise, and its trends.
    """

    def __init__(self, game: Game, batch: tuple[int, ...] = ()) -> None:
        self.game, self.t, shape = game, 0, (*batch, game.n)
        self.keep = (1 - 1 / MEMORIES).reshape(-1, *[1] * len(shape))
        self.sums, self.squares = np.zeros((2, len(MEMORIES), *shape))
        # Under full feedback all items are seen in every round, so one count serves them all.
        self.counts = np.zeros_like(self.keep if game.feedback == "full" else self.sums)
        self.leads, self.lead_sums, self.lead_squares = np.zeros((3, LEADS, *shape))
        self.bits, self.habit = np.zeros(shape), np.full(shape, 0.5)
        self.recent_total = np.zeros((*batch, 1))
        self.played: DelayLine[tuple[Floats, Floats, Floats]] = DelayLine(game.delay)

    def add(self, bits: Array, observation: Any) -> None:
        """Take in a step: its action, and the observation that followed."""
        self.t, self.bits = self.t + 1, 1.0 * bits
        departure = self.bits - self.habit
        self.habit = self.habit + departure / min(self.t + 1, HABIT_MEMORY)
        due = self.played.push((self.bits, departure, self.leads))
        others = self._take_in(*due, np.asarray(observation, np.float64)) if due else self.leads[1:]
        self.leads = np.concatenate([departure[None], others])

    def features(self) -> Array:
        is_full = self.game.feedback == "full"
        counts = np.broadcast_to(self.counts[-1], (1, *self.bits.shape)) if is_full else self.counts
        follows = _squashed(self.lead_sums, self.lead_squares)
        parts = [
            _squashed(self.sums, self.squares + self._usual_square()),
            1 - 1 / np.sqrt(np.sqrt(1 + counts)),
            (2 * self.bits[None] - 1) * bool(self.t),
            follows,
            follows * self.leads,
        ]
        return np.ascontiguousarray(np.moveaxis(np.concatenate(parts, dtype=np.float32), 0, -1))

    @np.errstate(under="ignore")
    def _take_in(self, bits: Floats, departure: Floats, leads: Floats, seen: Floats) -> Floats:
        """The first three are of the round that ``seen`` answers. It returns the later leads."""
        evidence, weight = self._evidence(bits, departure, seen)
        # Measured from the long-run mean, a change would pass for an effect of the last round.
        recent, long_run = self.sums[[RECENT, -1]] / np.maximum(self.counts[[RECENT, -1]], 1)
        surprise, drift = evidence - recent * weight, evidence - long_run * weight
        agreement = np.concatenate([surprise * leads[:2], drift * leads[2:]])
        keep = 1 - 1 / LEAD_MEMORY
        self.lead_sums = keep * self.lead_sums + agreement
        self.lead_squares = keep**2 * self.lead_squares + agreement**2
        self.sums = self.keep * self.sums + evidence
        self.squares = self.keep**2 * self.squares + evidence**2
        self.counts = self.keep * self.counts + weight

        usual = self._usual_square()
        trends = self.sums[TRENDS] - long_run * self.counts[TRENDS]
        trends = _squashed(trends, self.squares[TRENDS] + usual)
        return np.concatenate([_squashed(SQUASH * surprise, usual)[None], trends])

    def _evidence(self, bits: Floats, departure: Floats, seen: Floats) -> tuple[Floats, Any]:
        if self.game.feedback != "bandit":
            return seen, 1 if self.game.feedback == "full" else bits
        excess = seen - self.recent_total
        rate = 1 / min(self.t - self.game.delay + 1, HABIT_MEMORY)
        self.recent_total = self.recent_total + rate * excess
        return departure * excess, departure**2

    def _usual_square(self) -> Floats:
        return self.squares[-1] / np.maximum(self.counts[-1], 1)


@np.errstate(under="ignore")
def _squashed(sums: Floats, squares: Floats) -> Floats:
    """z / sqrt(SQUASH^2 + z^2), for z = sums / sqrt(squares). It is 0 where both are."""
    size = np.sqrt(SQUASH**2 * squares + sums * sums)
    return sums / np.where(size > 0, size, 1.0)
