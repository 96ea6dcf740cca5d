"""The checks of what a learner's author or caller may get wrong. None changes what is played."""

import inspect
from typing import Any

import numpy as np

from agents.core.agent import Agent, env_info
from agents.core.games.supports import supported
from agents.core.rounds.decision import Decision, Round, is_lazy, read_round
from agents.core.rounds.late import Record
from hypercube_env.arrays import BOOL, INT8
from hypercube_env.game import Game
from hypercube_env.messages import counted, notify
from hypercube_env.moved import formerly
from hypercube_env.rules import paid_for, read_action
from hypercube_env.runs import definer

# Probabilities that go wrong mostly stay so, and a check in every round would slow a small game.
VALIDATED_EVERY = 64
# After so many rounds in which the reward has the sign of the loss, the caller is warned.
CONTRADICTIONS = 10
# Release 0.2 called these undocumented methods, whose work _decide now does.
_RETIRED = ("_sample", "_sample_k", "_explore", "_explored", "_chances_to_see")


def overrides(agent: Agent, base: type, name: str) -> bool:
    """Whether a subclass, or the instance, replaces this member of ``base``.

    Subclasses that were written before ``Decision`` change how an agent plays by replacing ``act``
    or ``update``. They cannot say so in a decision, so this finds it out.
    """
    return name in vars(agent) or getattr(type(agent), name) is not getattr(base, name)


class Guards(Agent):
    """The part of ``Learner`` that refuses or warns."""

    t: int
    # Whether it weights partial feedback by its own probabilities, and so cannot learn from logs.
    _on_policy = True

    _action_: Any = formerly("_played")  # as bytes, which the caller of act cannot change
    _contradictions_: int | None = 0  # None once a reward has agreed with its observation
    _warned_: frozenset[str] = frozenset()

    def _has_own_(self, name: str) -> bool:
        """Whether a subclass of ``Learner`` replaces that member."""
        raise NotImplementedError

    def _check_class_(self) -> None:
        kind = type(self)
        if inspect.isfunction(kind.probabilities):
            raise ValueError(f"Put @property above {kind.__name__}.probabilities.")
        for name in _RETIRED:
            if not issubclass(definer(self, "_decide"), definer(self, name)):
                notify(f"{kind.__name__}.{name} is never called. Define _decide in its place.")

    def _check_decision_(self, decision: Any) -> None:
        if not isinstance(decision, Decision):
            raise ValueError(f"{type(self).__name__}._decide must return an agents.Decision.")
        if getattr(decision.bits, "dtype", None) is not BOOL:
            decision.bits = read_action(self.game, decision.bits, self._run_shape_) > 0
        if self.t % VALIDATED_EVERY and self.t != self.game.horizon - 1:
            return
        if is_lazy(decision) or decision.probabilities is None:
            return
        x, slack = np.asarray(decision.probabilities), 1e-6
        if not -slack <= x.min() <= x.max() <= 1 + slack:
            stray = x[~((-slack <= x) & (x <= 1 + slack))][0]
            self._warn_once_(
                "probabilities",
                f"has the probability {stray:g} in round {self.t}. One outside [0, 1] is played as "
                "the nearer end, and NaN as 0. Try check_agent.",
            )

    def _checked_round_(self, action: Any, obs: Any, reward: Any) -> Round:
        shape = (*self._run_shape_, self.game.n)
        as_given = type(action) is np.ndarray and action.dtype is INT8 and action.shape == shape
        if as_given and action.tobytes() == self._action_:
            last = read_round(self.game, action.copy(), obs, reward)
        else:
            bits = read_action(self.game, action, self._run_shape_)
            last = read_round(self.game, bits, obs, reward)
            unknown = self._action_ is None and self._has_own_("act")
            if bits.tobytes() != self._action_ and not unknown:
                self._warn_of_log_()
        if self._contradictions_ is not None and not self.game.delay:
            self._check_signs_(last, self._contradictions_)
        return last

    def _check_delayed_(self, last: Round, due: Record | None) -> None:
        """``last`` has this round's action, and the feedback of the round that is ``due``."""
        if due is None and last.seen.any():
            self._warn_once_(
                "undelayed",
                f"got an observation in the first {counted(self.game.delay, 'round')}, before any "
                "was due. With a delay, update pairs each observation with an earlier action, so "
                "it may learn the wrong subset. To answer a round of your choice, use decide().",
            )
        if due is not None and self._contradictions_ is not None:
            self._check_signs_(last._replace(bits=due.bits), self._contradictions_)

    def _warn_of_log_(self) -> None:
        if self._on_policy and self.game.feedback != "full":
            self._warn_once_(
                "log",
                f"was fed a round that it did not play. An agent that weights {self.game.feedback} "
                "feedback by its own probabilities can learn the wrong subset from another "
                "player's log. Tracker and Thompson can learn from logs. If a class of yours can "
                "too, set _on_policy = False in it. For feedback that comes late, use decide().",
            )

    def _check_it_can_decide_(self) -> None:
        if self._has_own_("act"):
            raise ValueError(
                f"{type(self).__name__} has its own act, which decide would leave out. Move that "
                "code into _decide, or play it through BOLD(env, of=...)."
            )

    def _check_answer_(self, last: Round, lateness: int) -> None:
        """``lateness`` is how many rounds it has played since the one that is answered."""
        if self._contradictions_ is not None:
            self._check_signs_(last, self._contradictions_)
        if lateness < self.game.delay and not isinstance(env_info(self).env, Game | None):
            self._warn_once_(
                "early",
                f"got an answer sooner than its environment's delay of {self.game.delay}. What a "
                "step shows belongs to an earlier round. Use act and update, which pair them.",
            )
        if lateness and self.game.feedback != "full" and "delay" not in supported(self):
            self._warn_once_(
                "late",
                "got a late answer, but its _learn may read state that has moved since. If it "
                'knows its round from last alone, put supports = ("delay",) in its body. '
                "Otherwise play it through BOLD(env, of=...).",
            )

    def _check_signs_(self, last: Round, so_far: int) -> None:
        shown, paid = paid_for(self.game, last.bits, last.seen), last.paid[..., 0]
        if self.game.switch_cost:  # the sign of a reward that holds a cost says nothing
            paid = paid * np.isclose(abs(paid), abs(shown))
        agreement = shown * paid
        count = so_far + bool(np.any(agreement < 0))
        settled = np.any(agreement > 0) or count == CONTRADICTIONS or self.t > 50 * CONTRADICTIONS
        self._contradictions_ = None if settled else count
        if count == CONTRADICTIONS and not np.any(agreement > 0):
            self._warn_once_(
                "signs",
                "got rewards that contradict its observations in every round so far, so it may "
                "learn the worst subset. An observation holds losses, and the reward is minus the "
                "loss of the action. For gains, pass update(action, -gains, action @ gains).",
            )

    def _too_large_(self) -> MemoryError:
        (runs,) = self._run_shape_ or (1,)
        return MemoryError(
            f"{type(self).__name__} has too little memory for {counted(runs, 'run')} at "
            f"n={self.game.n:,}. Play fewer runs at once, as compare does, or fewer items. "
            "docs/which-agent.md says what each agent costs."
        )

    def _warn_once_(self, topic: str, message: str) -> None:
        if topic not in self._warned_:
            self._warned_ |= {topic}
            notify(f"{type(self).__name__} {message}")
