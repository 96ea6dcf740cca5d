"""What every proven bound needs of the way in which its agent is played."""

from typing import Any

import numpy as np

from agents.core.flag import Flag
from agents.core.rounds.decision import Round
from agents.core.traits import traits_of
from hypercube_env.game import Game
from hypercube_env.legacy.pickles import Upgradable
from hypercube_env.messages import notify

# Losses may pass the end of their range by this share of it, as in a float32.
ROUNDING = 1e-6
NO_BOUND = "Its regret_bound is None until the next reset."

# While this is raised, an agent takes it as no mistake if another action than its own was played.
OVERRULED = Flag("overruled")


class Conditions(Upgradable):
    """Ends a built-in learner's bound once play leaves its conditions, with one warning.

    Attributes:
        breach: Why the game in progress has left them, in words that follow the learner's name.
        is_inside: Whether the learner plays within another agent, which then speaks for it.
    """

    def __init__(self) -> None:
        self.breach: str | None = None
        self.is_inside = self._takes_logs = False

    def end_bound(self, learner: Any, why: str) -> None:
        if self._loses_bound(learner, why):
            notify(f"{type(learner).__name__} {why} {NO_BOUND}")

    def check_turn(self, learner: Any) -> None:
        """Just before a decision."""
        if self.breach:
            return
        game, ledger, answered = learner.game, learner._ledger_, learner.t
        now = answered + ledger.rounds_waiting()
        if ledger.open_decision() is not None:
            why = "was asked to act before its last action was answered. Call update after act."
            self.end_bound(learner, why)
        elif now > answered and min(answered, ledger.oldest_open()) < now - game.delay:
            self.end_bound(
                learner,
                f"must decide while an answer is later than its game's delay of {game.delay}, or "
                "lost. For a bound with answers that are up to d rounds late, use "
                "BOLD(Game(..., delay=d), of=...).",
            )
        elif now >= game.horizon:
            self.end_bound(learner, _past_horizon(game))

    def check_answer(self, learner: Any, last: Round, is_small: bool) -> None:
        """``is_small`` says that losses within [-1, 1] on all items could have given the round."""
        if self.breach:
            return
        game = learner.game
        sums_all = game.feedback != "bandit" or game.subsets.independent
        if learner.t >= game.horizon:
            self.end_bound(learner, _past_horizon(game))
        elif not (is_small and sums_all and game.loss_range == (-1.0, 1.0)):
            if not _has_bound(learner):
                self.breach = "has no bound."  # which spares all further checks
            elif why := _out_of_range(game, last):
                self.end_bound(learner, why)

    def check_others_round(self, learner: Any) -> None:
        """Under full feedback it tells what the learner's own probabilities would have cost."""
        if not (self.breach or self._takes_logs):
            is_full = learner.game.feedback == "full" and _has_bound(learner)
            self._takes_logs = is_full and learner.probabilities is not None
            if not self._takes_logs:
                why = (
                    "was fed a round that it did not play, and cannot tell what its own would cost."
                )
                self.end_bound(learner, why)

    def _loses_bound(self, learner: Any, why: str) -> bool:
        """Ends the bound, and says whether to tell the user."""
        tells = not (self.breach or self.is_inside or OVERRULED) and _has_bound(learner)
        self.breach = self.breach or why
        return tells


def _has_bound(learner: Any) -> bool:
    """The conditions of a user's own bound are not known here."""
    return traits_of(learner).is_built_in and learner.regret_bound is not None


def _past_horizon(game: Game) -> str:
    return f"plays past its game's horizon of {game.horizon:,}. Build it with a longer one."


def _out_of_range(game: Game, last: Round) -> str | None:
    """An item that is left out shows 0, and on the signed cube a total may have either sign."""
    low, high = min(game.loss_range[0], 0), max(game.loss_range[1], 0)
    values, noun = last.seen, "loss"
    if game.feedback == "bandit":
        low, high = (min(low, -high), max(high, -low)) if game.domain == "signed" else (low, high)
        low, high = low * game.subsets.largest, high * game.subsets.largest
        values, noun = np.append(last.seen, last.paid), "total"
    slack = ROUNDING * (high - low)
    if (stray := values[(values < low - slack) | (values > high + slack)]).size:
        return (
            f"got the {noun} {stray[0]:g}, outside its game's range from {low:g} to {high:g}. "
            "Scale the losses into that range."
        )
    return None
