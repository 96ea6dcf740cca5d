"""The base of the published baselines, which are tuned to the range of the losses."""

from typing import Any

from agents.core.learner import Learner
from agents.core.rounds.decision import Decision, Round
from hypercube_env.game import Game, is_set
from hypercube_env.seeding import Seed

WATCHED_ROUNDS = 200


def cost_range(game: Game) -> tuple[float, float]:
    """The range of what one item can cost. Leaving it out or flipping it may count too."""
    low, high = game.loss_range
    if game.domain == "signed":
        return min(low, -high), max(high, -low)
    return (min(low, 0.0), max(high, 0.0)) if game.subsets.size is None else (low, high)


class RangedLearner(Learner):
    """Warns if a game off the cube seems to have a narrower range than it assumes."""

    _signs_: frozenset[bool] = frozenset()

    def reset(self, seed: Seed = None) -> None:
        self._signs_ = frozenset()
        super().reset(seed)

    def _take_in_(self, last: Round, decision: Decision, kept_state: Any) -> None:
        super()._take_in_(last, decision, kept_state)
        if self.t > WATCHED_ROUNDS or len(self._signs_) == 2 or self.game.subsets.independent:
            return
        self._signs_ |= {end > 0 for end in (last.seen.min(), last.seen.max()) if end}
        if (
            self.t == WATCHED_ROUNDS
            and len(self._signs_) == 1
            and not is_set(self.game, "loss_range")
        ):
            sign, ends = ("positive", "(0, 1)") if True in self._signs_ else ("negative", "(-1, 0)")
            self._warn_once_(
                "range",
                f"has seen only {sign} losses, but is tuned for the range [-1, 1], so it may "
                f"explore more than it was meant to. If they stay so, pass loss_range={ends}.",
            )
