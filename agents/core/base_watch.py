"""Notices totals that have a base, which most learners assume away."""

import numpy as np

from agents.core.rounds.decision import Round
from hypercube_env.game import Game

# So many totals of one sign, with none of the other, suggest a base.
ONE_SIGNED = 50


class BaseWatch:
    """Looks for a base in one run's totals.

    A total for the empty subset proves one. In live use, totals that all have one sign suggest one,
    as times and conversion rates do. That counts for nothing if the empty subset has shown 0,
    unless other subsets do too, as single conversions would.
    """

    def __init__(self, game: Game, is_live: bool) -> None:
        self.has_empty = game.domain == "binary"
        self.counts_signs = is_live and (not self.has_empty or np.prod(game.loss_range) < 0)
        self.lead = 0  # how many totals were positive, or minus how many were negative
        self.zeros: set[bool] = set()  # for each total of 0, whether its subset was empty

    def evidence(self, last: Round) -> str | None:
        total, is_empty = last.seen.item(), self.has_empty and 1 not in last.bits.tobytes()
        if is_empty and total:
            return f"got the total {total:g} for the empty subset"
        if not self.counts_signs:
            return None
        if not total:
            self.zeros.add(is_empty)
        self.counts_signs = total * self.lead >= 0
        self.lead += int(np.sign(total))
        if self.counts_signs and abs(self.lead) >= ONE_SIGNED and self.zeros != {True}:
            return f"has seen only {'positive' if self.lead > 0 else 'negative'} totals"
        return None
