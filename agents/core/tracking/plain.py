"""A plain learner that plays for Tracker when the model of the last round has misled it.

Under semi-bandit feedback, choices that follow the last round can fall into step with a short
cycle. Tracker then sees each item in only some phases, and may judge it wrongly for good.
"""

import numpy as np

from agents.core.fallbacks.base import Fallback, Guarded
from agents.core.rounds.decision import Decision, Round
from agents.core.tracking.model import LossModel
from agents.core.tracking.tries import CUBE_TRIES
from hypercube_env.arrays import Array, Floats, dot
from hypercube_env.game import Game
from hypercube_env.subsets.base import Uniforms

# The player changes only between stretches of so many rounds, which are longer than a short cycle.
STRETCH = 17
# It is young until it has had YOUTH t^YOUTH_POWER rounds, which vanish as a share of the game.
YOUTH, YOUTH_POWER = 2, 2 / 3
# While it is young, it takes its means to be lower by so many standard errors, to get its turn.
OPTIMISM = 1.5


class PlainFallback(Fallback):
    """Thompson sampling for fixed means, which learns from its own rounds alone.

    It matters only in runs in which Tracker uses the last round. There it plays while its own best
    subset would have paid clearly less than Tracker did. While it is young, it judges that subset
    optimistically. Like Tracker, it gives no item up.

    Ending a misled run can take over 10,000 rounds. It also takes some rounds where Tracker's model
    is right, which costs the most in short games with many items.
    """

    def __init__(self, game: Game, model: LossModel) -> None:
        self.game, self.model, shape = game, model, model.means.mean.shape
        self.sums, self.counts = np.zeros((2, *shape))
        self.own_paid, self.own_rounds, self.rounds = (np.zeros(shape[:-1]) for _ in range(3))
        self.plays = np.zeros(shape[:-1], bool)
        self.share = game.subsets.largest / game.n

    def guard(self, own: Decision, z: Floats, uniforms: Uniforms) -> Guarded:
        bits, plays = own.bits, self.plays
        if plays.any():
            values = self._values(np.minimum(z, 0.0))[plays]
            bits[plays] = self.game.subsets.best(values, lambda: uniforms()[plays])
        return Guarded(bits, None, plays)

    def observe(self, last: Round) -> None:
        if isinstance(last.decision, Guarded):  # another player's round says nothing of ours
            self._count(last, last.decision.by_fallback)
        if not self.model.t % STRETCH:
            self.plays = self._uses_last_round()
            if self.plays.any():
                self.plays = np.asarray(self.plays & self._tracker_is_behind())

    def _count(self, last: Round, played: Array) -> None:
        if (own := self._uses_last_round() & ~played).any():
            self.own_paid += own * last.paid[..., 0]
            self.own_rounds += own
        if played.any():
            tried = last.bits * played[..., None]
            self.sums += tried * last.seen
            self.counts += tried
            self.rounds += played

    def _uses_last_round(self) -> Array:
        return np.asarray(self.model.lags.coefficients[..., 0].any(0))

    def _tracker_is_behind(self) -> Array:
        subsets, t = self.game.subsets, self.model.t
        is_young = self.rounds < YOUTH * t**YOUTH_POWER
        values = self._values(-OPTIMISM * is_young[..., None])
        best = subsets.best(values)
        per_round = dot(best, np.where(best, values, 0.0))  # -inf while an item is owed a try
        allowed = np.sqrt(t * subsets.largest * self.model.noise.pooled[..., 0])
        return self.own_paid - np.maximum(self.own_rounds, 1e-9) * per_round > allowed

    def _values(self, z: Floats) -> Floats:
        counts = np.maximum(self.counts, 1)
        values = self.sums / counts + z * np.sqrt(self.model.noise.pooled / counts)
        least_tries = np.sqrt(2 * CUBE_TRIES**2 * self.share * self.model.t)
        return np.where(self.counts > least_tries, values, -np.inf)
