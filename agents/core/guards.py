"""The checks of what a learner's author or caller may get wrong. They only warn or refuse."""

from typing import Any

import numpy as np

from agents.core.agent import env_info
from agents.core.base_watch import BaseWatch
from agents.core.conditions import NO_BOUND, OVERRULED, Conditions
from agents.core.rounds.decision import Decision, Round, is_lazy
from agents.core.traits import traits_of
from hypercube_env.arrays import Floats
from hypercube_env.game import Game, is_set
from hypercube_env.messages import counted, notify
from hypercube_env.rules import paid_for

# Probabilities that go wrong mostly stay so, and a check in every round would slow a small game.
VALIDATED_EVERY = 64
# After so many rounds in which the reward has the sign of the loss, the caller is warned.
CONTRADICTIONS = 10
# If so many rounds show losses of only one sign, the game's range is taken to be too wide.
WATCHED_ROUNDS = 200

_HAS_A_BASE = (
    "So the totals seem to have a base that no choice avoids. It assumes that they have none, and "
    "may learn the wrong subset. For run times, error rates and conversions, use agents.Experiment "
    "or Tuner."
)


class Guards(Conditions):
    """One learner's checks. Each takes the ``learner``, and each warning is given once."""

    def __init__(self) -> None:
        super().__init__()
        self._warned: set[str] = set()
        self._contradictions: int | None = 0  # None once a reward has agreed with its observation
        self._signs_seen: set[bool] = set()
        self._watches_items = True  # what an environment shows is checked only now and then
        self._blind_rounds = 0  # those with a reward, but with nothing to be seen
        self.base_watch: BaseWatch | None = None

    def begin_game(self, learner: Any) -> None:
        game, info = learner.game, env_info(learner)
        # If all subsets have one size, a base is a linear loss like any other.
        may_harm = learner._assumes_no_base_ and game.feedback == "bandit" and not game.subsets.size
        watches = may_harm and info.is_linear and not (learner._run_shape_ or self.is_inside)
        self.breach, self.base_watch = None, BaseWatch(game, info.is_live) if watches else None

    def check_decision(self, learner: Any, decision: Any) -> None:
        if not isinstance(decision, Decision):
            raise ValueError(f"{type(learner).__name__}._decide must return an agents.Decision.")
        if learner.t % VALIDATED_EVERY and learner.t != learner.game.horizon - 1:
            return
        if is_lazy(decision) or decision.probabilities is None:
            return
        x, slack = np.asarray(decision.probabilities), 1e-6
        if not -slack <= x.min() <= x.max() <= 1 + slack:
            stray = x[~((-slack <= x) & (x <= 1 + slack))][0]
            self._warn(
                learner,
                "probabilities",
                f"has the probability {stray:g} in round {learner.t}. One outside [0, 1] is played "
                "as the nearer end, and NaN as 0. Try check_agent.",
            )

    def check_logged_round(self, learner: Any) -> None:
        if learner._on_policy and learner.game.feedback != "full" and not OVERRULED:
            self._warn(
                learner,
                "log",
                "was fed a round that it did not play. An agent that weights "
                f"{learner.game.feedback} feedback by its own probabilities can learn the wrong "
                "subset from another player's log. Tracker and Thompson can learn from logs. If a "
                "class of yours can too, set _on_policy = False in it. For feedback that comes "
                "late, use decide().",
                ends_bound=True,
            )
        self.check_others_round(learner)

    def check_nothing_is_seen(self, learner: Any, seen: Floats) -> None:
        """For the first rounds of a game with a delay."""
        if seen.any():
            self._warn(
                learner,
                "undelayed",
                f"got an observation in the first {counted(learner.game.delay, 'round')}, before "
                "any was due. With a delay, update pairs each observation with an earlier action, "
                "so it may learn the wrong subset. To answer a round of your choice, use decide().",
                ends_bound=True,
            )

    def check_lateness(self, learner: Any, lateness: int) -> None:
        """``lateness`` is how many rounds it has played since the one that is answered."""
        game = learner.game
        if lateness < game.delay and self._has_environment(learner):
            self._warn(
                learner,
                "early",
                f"got an answer sooner than its environment's delay of {game.delay}. What a step "
                "shows belongs to an earlier round. Use act and update, which pair them.",
                ends_bound=True,
            )
        traits = traits_of(learner)
        copes = "delay" in traits.supports or traits.is_built_in
        if lateness and game.feedback != "full" and not copes:
            self._warn(
                learner,
                "late",
                "got a late answer, but its _learn may read state that has moved since. If it "
                'knows its round from last alone, put supports = ("delay",) in its body. '
                "Otherwise play it through BOLD(env, of=...).",
            )

    def check_feedback(self, learner: Any, last: Round) -> None:
        if self._contradictions is not None:
            self._check_signs(learner, last, self._contradictions)
        if self._watches_items or not learner.t % VALIDATED_EVERY:
            self._check_items(learner, last)
        if self.base_watch and (evidence := self.base_watch.evidence(last)):
            self.base_watch = None
            self._warn(learner, "base", f"{evidence}. {_HAS_A_BASE}", ends_bound=True)

    def _check_signs(self, learner: Any, last: Round, contradictions: int) -> None:
        """Whether the observation and the reward tell the same story."""
        shown, paid = paid_for(learner.game, last.bits, last.seen), last.paid[..., 0]
        has_reward = np.any(paid < 0 if learner.game.switch_cost else paid)  # a cost is no reward
        if learner.game.switch_cost:  # the sign of a reward that holds a cost says nothing
            paid = paid * np.isclose(abs(paid), abs(shown))
        agrees = np.any(shown * paid > 0)
        count = contradictions + bool(np.any(shown * paid < 0))
        settled = agrees or count == CONTRADICTIONS or learner.t > 50 * CONTRADICTIONS
        self._contradictions = None if settled else count
        if count == CONTRADICTIONS and not agrees:
            self._warn(
                learner,
                "signs",
                "got rewards that contradict its observations in every round so far, so it may "
                "learn the worst subset. An observation holds losses, and the reward is minus the "
                "loss of the action. For gains, pass update(action, -gains, action @ gains).",
                ends_bound=True,
            )
        self._blind_rounds += bool(has_reward and not last.seen.any())
        if self._blind_rounds == CONTRADICTIONS and not agrees:
            self._warn(
                learner,
                "blind",
                "got observations of 0 beside rewards that are not 0, so it may learn nothing. The "
                "observation holds the losses. For a total, pass update(action, [loss], -loss).",
                ends_bound=True,
            )

    def _check_items(self, learner: Any, last: Round) -> None:
        """Whether semi-bandit feedback shows only chosen items."""
        applies = learner.game.feedback == "semi-bandit"
        self._watches_items = applies and not self._has_environment(learner)
        if applies and (stray := (last.seen != 0) > last.bits).any():
            self._warn(
                learner,
                "unchosen",
                f"got a loss on item {np.argwhere(stray)[0, -1]}, which that round's action did "
                "not choose. Semi-bandit feedback has 0 there, so it may be dropped. Check that "
                "the feedback goes with this action. If you see all losses, use full feedback.",
            )

    def check_range(self, learner: Any, seen: Floats) -> None:
        """For a learner that is tuned to the range of the losses, after it has taken in a round."""
        if learner.t == 1:
            self._signs_seen = set()
        signs, game = self._signs_seen, learner.game
        if learner.t > WATCHED_ROUNDS or len(signs) == 2 or game.subsets.independent:
            return
        if not env_info(learner).is_linear:  # an objective has no losses to have a range
            return
        signs |= {end > 0 for end in (seen.min(), seen.max()) if end}
        if learner.t == WATCHED_ROUNDS and len(signs) == 1 and not is_set(game, "loss_range"):
            sign, ends = ("positive", "(0, 1)") if True in signs else ("negative", "(-1, 0)")
            self._warn(
                learner,
                "range",
                f"has seen only {sign} losses, but is tuned for the range [-1, 1], so it may "
                f"explore more than it was meant to. If they stay so, pass loss_range={ends}.",
            )

    def _has_environment(self, learner: Any) -> bool:
        env = env_info(learner).env
        return env is not None and type(env) is not Game

    def _warn(self, learner: Any, topic: str, message: str, ends_bound: bool = False) -> None:
        lost_bound = ends_bound and self._loses_bound(learner, message)
        if lost_bound or topic not in self._warned:
            self._warned.add(topic)
            notify(f"{type(learner).__name__} {message} {NO_BOUND * lost_bound}".strip())


def too_large(learner: Any) -> MemoryError:
    (runs,) = learner._run_shape_ or (1,)
    return MemoryError(
        f"{type(learner).__name__} has too little memory for {counted(runs, 'run')} at "
        f"n={learner.game.n:,}. Play fewer runs at once, as compare does, or fewer items. "
        "docs/which-agent.md says what each agent costs."
    )
