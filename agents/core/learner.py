"""The base of agents that know their probabilities: batches, sampling, and checks of input."""

import inspect
from abc import abstractmethod
from typing import Any

import numpy as np

from agents.core.agent import Agent
from agents.core.decision import Decision, Round, is_lazy, read_round
from agents.core.environment import require_own_spaces
from agents.core.supports import require_ability
from hypercube_env.arrays import BOOL, INT8, Bits, Floats, total
from hypercube_env.game import paid_for, picks_one, read_action
from hypercube_env.messages import counted, notify
from hypercube_env.moved import formerly
from hypercube_env.runs import PerRun, definer, is_batched, uniform
from hypercube_env.seeding import Seed, agent_rng, run_generators

# Probabilities that go wrong mostly stay so, and a check in every round would slow a small game.
VALIDATED_EVERY = 64
# After so many rounds in which the reward has the sign of the loss, the caller is warned.
CONTRADICTIONS = 10
# Release 0.2 called these undocumented methods, whose work _decide now does.
_RETIRED = ("_sample", "_sample_k", "_explore", "_explored", "_chances_to_see")


def overrides(agent: Agent, base: type, name: str) -> bool:
    """Whether a subclass, or the instance, replaces this member of ``base``.

    Subclasses that were written before ``Decision`` change how an agent plays by replacing ``act``,
    ``update`` or ``probabilities``. They cannot say so in a decision, so this finds it out.
    """
    return name in vars(agent) or getattr(type(agent), name) is not getattr(base, name)


class Learner(Agent, PerRun):
    """An agent that knows its probabilities. Write ``_start``, ``probabilities`` and ``_learn``.

    Keep the items on the last axis, make state with ``_zeros``, and draw with ``_uniform`` or
    ``_normal``. Then set ``batched = True``, and the same code plays all runs of a batch at once.
    To play with ``k``, list it in ``supports``, and let the probabilities add up to k.

    Attributes:
        batched: A subclass does not inherit this, as it may be written for one run.
        t: The number of rounds that it has learned from.
    """

    batched = False
    # Whether it weights partial feedback by its own probabilities, and so cannot learn from logs.
    _on_policy = True

    _draws_: Any = formerly("_draws")
    _decision_: Decision | None = None
    _action_: Any = formerly("_played")  # as bytes, which the caller of act cannot change
    _converts_ = False
    _contradictions_: int | None = 0  # None once a reward has agreed with its observation
    _warned_: frozenset[str] = frozenset()

    def __init__(self, env: Any, seed: Seed = None) -> None:
        kind = type(self)
        if inspect.isfunction(kind.probabilities):
            raise ValueError(f"Put @property above {kind.__name__}.probabilities.")
        for name in _RETIRED:
            if not issubclass(definer(self, "_decide"), definer(self, name)):
                notify(f"{kind.__name__}.{name} is never called. Define _decide in its place.")
        self._rngs: list[np.random.Generator] = []
        super().__init__(env, seed)
        if not (overrides(self, Learner, "_decide") or overrides(self, Learner, "act")):
            require_ability(self, "marginals")

    def reset(self, seed: Seed = None) -> None:
        (runs,) = self._run_shape_ or (1,)
        self._rngs = self._rngs_ = run_generators(seed, runs, self._rngs, agent_rng)
        self.rng, self._streams_ = self._rngs[0], {}
        super().reset()
        self._draws_ = PerRun._stream(self, uniform)
        self._decision_ = self._action_ = None
        self.t = 0
        try:
            self._start()
        except AttributeError as error:
            error.add_note("If _start needs an option, set it before you call super().__init__.")
            raise
        except MemoryError as error:
            raise self._too_large_() from error

    @property
    @abstractmethod
    def probabilities(self) -> Floats:
        """The probability that each bit is 1 now, before uniform exploration is mixed in."""

    def act(self, obs: Any = None) -> Bits:
        try:
            decision = self._decide()
        except MemoryError as error:
            raise self._too_large_() from error
        if not isinstance(decision, Decision):
            raise ValueError(f"{type(self).__name__}._decide must return an agents.Decision.")
        if getattr(decision.bits, "dtype", None) is not BOOL:
            decision.bits = read_action(self.game, decision.bits, self._run_shape_) > 0
        if not self.t % VALIDATED_EVERY or self.t == self.game.horizon - 1:
            self._validate_(decision)
        self._decision_ = decision = self._explore_(decision)
        bits = decision.bits.astype(INT8)
        self._action_ = bits.tobytes()
        return bits

    def update(self, action: Any, obs: Any, reward: Any) -> None:
        shape = (*self._run_shape_, self.game.n)
        as_given = type(action) is np.ndarray and action.dtype is INT8 and action.shape == shape
        if as_given and action.tobytes() == self._action_:
            last = read_round(self.game, action.copy(), obs, reward)
        else:
            bits = read_action(self.game, action, self._run_shape_)
            last = read_round(self.game, bits, obs, reward)
            unknown = self._action_ is None and overrides(self, Learner, "act")
            if bits.tobytes() != self._action_ and not unknown:
                self._warn_of_log_()
        if self._contradictions_ is not None:
            self._check_signs_(last, self._contradictions_)
        self._take_in_(last, self._decision_)

    @abstractmethod
    def _start(self) -> None:
        """Set the state to that of no knowledge."""

    def _decide(self) -> Decision:
        """This round's action. By default it is drawn from ``probabilities``."""
        x = self.probabilities
        return Decision(self.game.subsets.sample(x, self._draws_.next), x)

    @abstractmethod
    def _learn(self, last: Round) -> None:
        """Take in a round. ``self.t`` rounds came before it."""

    def _fit_env(self, env: Any) -> Any:
        require_own_spaces(self, env)
        return env

    def _explore_(self, decision: Decision) -> Decision:
        return decision

    def _take_in_(self, last: Round, decision: Decision | None) -> None:
        if decision is None:  # the round was logged, or played by a subclass's own act
            own_act = overrides(self, Learner, "act")  # whose class may state no probabilities
            x = (lambda: self.probabilities) if own_act else self.probabilities
            decision = Decision(last.bits, x)
        if self._converts_:
            bandit = self.game.feedback == "bandit"
            seen = last.seen * last.bits + 0.0 if bandit else total(last.seen)[..., None]
            last = last._replace(seen=seen)
        last.decision = decision
        try:
            self._learn(last)
        except MemoryError as error:
            raise self._too_large_() from error
        self._decision_ = self._action_ = None
        self.t += 1

    def _teach_(self, last: Round, probabilities: Floats) -> None:
        if overrides(self, Learner, "update"):
            super()._teach_(last, probabilities)
        else:  # this spares the checks of a round that is checked already
            self._take_in_(last, Decision(last.bits, probabilities))

    def _converts_feedback_(self, usable: list[str]) -> bool:
        """With k = 1 either partial feedback gives the other.

        A class that also takes full feedback is left out, as it may branch on ``game.feedback``.
        """
        self._converts_ = picks_one(self.game) and "full" not in (self.game.feedback, *usable)
        return self._converts_

    def _can_batch_(self) -> bool:
        return is_batched(self)

    def _played_with_(self) -> Floats | None:
        if self._decision_ is None or overrides(self, Learner, "act"):
            return None
        return self._decision_.probabilities

    def _too_large_(self) -> MemoryError:
        (runs,) = self._run_shape_ or (1,)
        return MemoryError(
            f"{type(self).__name__} has too little memory for {counted(runs, 'run')} at "
            f"n={self.game.n:,}. Play fewer runs at once, as compare does, or fewer items. "
            "docs/which-agent.md says what each agent costs."
        )

    def _validate_(self, decision: Decision) -> None:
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

    def _warn_of_log_(self) -> None:
        if self._on_policy and self.game.feedback != "full":
            self._warn_once_(
                "log",
                f"was fed a round that it did not play. An agent that weights {self.game.feedback} "
                "feedback by its own probabilities can learn the wrong subset from another "
                "player's log. Tracker and Thompson can learn from logs. If a class of yours can "
                "too, set _on_policy = False in it.",
            )

    def _check_signs_(self, last: Round, so_far: int) -> None:
        agreement = paid_for(self.game, last.bits, last.seen) * last.paid[..., 0]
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

    def _warn_once_(self, topic: str, message: str) -> None:
        if topic not in self._warned_:
            self._warned_ |= {topic}
            notify(f"{type(self).__name__} {message}")
