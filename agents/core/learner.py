"""The base of agents that know their probabilities. It decides, and learns from a decision."""

from abc import abstractmethod
from typing import Any

import numpy as np

from agents.core.games.environment import require_own_spaces
from agents.core.games.supports import require_ability
from agents.core.guards import Guards, overrides
from agents.core.rounds.decision import Decision, Round, read_round, without_costs
from agents.core.rounds.late import OpenDecisions, Record, detached
from hypercube_env.arrays import INT8, Bits, Floats, total
from hypercube_env.frictions import DelayLine, has_frictions
from hypercube_env.moved import formerly
from hypercube_env.rules import picks_one
from hypercube_env.runs import Draws, KeptDraws, PerRun, Sampler, is_batched, uniform
from hypercube_env.seeding import Seed, agent_rng, run_generators


class Learner(Guards, PerRun):
    """An agent that knows its probabilities. Write ``_start``, ``probabilities`` and ``_learn``.

    Keep the items on the last axis, make state with ``_zeros``, and draw with ``_uniform`` or
    ``_normal``. Then set ``batched = True``, and the same code plays all runs of a batch at once.
    To play with ``k``, a ``decision_set`` or a ``delay``, list that in ``supports``.

    Attributes:
        batched: A subclass does not inherit this, as it may be written for one run.
        t: The number of rounds that it has learned from.
    """

    batched = False

    _draws_: Any = formerly("_draws")
    _decision_: Decision | None = None
    _converts_ = False
    _waiting_ = 0  # how many rounds it has played and not yet learned from
    _queue_: DelayLine[Record] | None = None  # only in a game with a delay
    _open_: OpenDecisions | None = None  # only once decide is used

    def __init__(self, env: Any, seed: Seed = None) -> None:
        self._check_class_()
        self._rngs: list[np.random.Generator] = []
        super().__init__(env, seed)
        if not (self._has_own_("_decide") or self._has_own_("act")):
            require_ability(self, "marginals")

    def reset(self, seed: Seed = None) -> None:
        (runs,) = self._run_shape_ or (1,)
        self._rngs = self._rngs_ = run_generators(seed, runs, self._rngs, agent_rng)
        self.rng, self._streams_ = self._rngs[0], {}
        super().reset()
        self._draws_ = Learner._kept_stream(self, uniform)
        self._decision_ = self._action_ = self._open_ = None
        self._queue_ = DelayLine(self.game.delay) if self.game.delay else None
        self.t = self._waiting_ = 0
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
        self._decision_ = decision = self._new_decision_()
        bits = decision.bits.astype(INT8)
        self._action_ = bits.tobytes()
        return bits

    def decide(self) -> Decision:
        """Play a round whose feedback may come at any time. Its action is ``decision.bits``.

        Hand the decision to ``update`` in place of the action. Any number may be open at once.
        """
        self._check_it_can_decide_()
        self._decision_, number = self._new_decision_(), self.t + self._waiting_
        self._open_ = self._open_ or OpenDecisions()
        return self._open_.open(self._hold_(), number)

    def update(self, action: Any, obs: Any, reward: Any) -> None:
        if isinstance(action, Decision):
            self._update_late_(action, obs, reward)
            return
        last = self._checked_round_(action, obs, reward)
        if self._queue_ is None:
            last = without_costs(self.game, last) if self.game.switch_cost else last
            self._take_in_(last, self._decision_ or self._logged_(last.bits), self._state_to_keep())
            return
        due = self._queue_.push(self._hold_(last.bits))
        self._check_delayed_(last, due)
        if due:
            self._answer_(due, without_costs(self.game, Round(due.bits, last.seen, last.paid)))

    def _update_late_(self, given: Decision, obs: Any, reward: Any) -> None:
        book = self._open_ or OpenDecisions()
        decision = book.find(given)
        last = read_round(self.game, decision._record.bits.copy(), obs, reward)
        self._check_answer_(last, self.t + self._waiting_ - decision._round - 1)
        last = without_costs(self.game, last) if has_frictions(self.game) else last
        self._answer_(decision._record, last)
        book.close(decision)

    @abstractmethod
    def _start(self) -> None:
        """Set the state to that of no knowledge."""

    def _decide(self) -> Decision:
        """This round's action. By default it is drawn from ``probabilities``."""
        x = self.probabilities
        return Decision(self.game.subsets.sample(x, self._draws_.for_a_round()), x)

    @abstractmethod
    def _learn(self, last: Round) -> None:
        """Take in a round. It has learned from ``self.t`` rounds before."""

    def _state_to_keep(self) -> Any:
        """What ``_learn`` needs of the state as it is in this round. It is ``last.kept_state``."""

    def _rounds_played(self) -> int:
        """How many rounds came before this one. While feedback is late, it is ahead of ``t``."""
        return self.t + self._waiting_

    def _kept_stream(self, sampler: Sampler, size: int | None = None) -> Draws:
        """A ``_stream`` that repeats its first numbers, if switches cost and feedback is full.

        Under partial feedback, numbers that are kept would bias the estimates of the losses.
        """
        kind = KeptDraws if self.game.switch_cost and self.game.feedback == "full" else Draws
        return kind(self.game, self._run_shape_, self._rngs_, sampler, size or self.game.n)

    def _fit_env(self, env: Any) -> Any:
        require_own_spaces(self, env)
        return env

    def _new_decision_(self) -> Decision:
        try:
            decision = self._decide()
        except MemoryError as error:
            raise self._too_large_() from error
        self._check_decision_(decision)
        return self._explore_(decision)

    def _explore_(self, decision: Decision) -> Decision:
        return decision

    def _logged_(self, bits: Any, may_wait: bool = False) -> Decision:
        """For a round from a log, or from a subclass's own ``act``, which may state nothing."""
        later = self._has_own_("act") and not may_wait
        return Decision(bits, (lambda: self.probabilities) if later else self.probabilities)

    def _take_in_(self, last: Round, decision: Decision, kept_state: Any) -> None:
        if self._converts_:
            bandit = self.game.feedback == "bandit"
            seen = last.seen * last.bits + 0.0 if bandit else total(last.seen)[..., None]
            last = last._replace(seen=seen)
        last.decision, last.kept_state = decision, kept_state
        try:
            self._learn(last)
        except MemoryError as error:
            raise self._too_large_() from error
        self._decision_ = self._action_ = None
        self.t += 1

    def _hold_(self, bits: Bits | None = None) -> Record:
        """End this round without its feedback. ``bits`` were played, or else its own decision."""
        decision = self._decision_ or self._logged_(bits, may_wait=True)
        bits = decision.bits.astype(INT8) if bits is None else bits
        record = Record(bits, detached(decision), self._state_to_keep())
        self._decision_ = self._action_ = None
        self._waiting_ += 1
        return record

    def _answer_(self, record: Record, last: Round) -> None:
        self._take_in_(last, record.decision, record.kept_state)
        self._waiting_ -= 1

    def _teach_(self, last: Round, probabilities: Floats) -> None:
        if self._has_own_("update"):
            super()._teach_(last, probabilities)
        else:  # this spares the checks of a round that is checked already
            self._take_in_(last, Decision(last.bits, probabilities), self._state_to_keep())

    def _converts_feedback_(self, usable: list[str]) -> bool:
        """With k = 1 either partial feedback gives the other.

        A class that also takes full feedback is left out, as it may branch on ``game.feedback``.
        """
        self._converts_ = picks_one(self.game) and "full" not in (self.game.feedback, *usable)
        return self._converts_

    def _can_batch_(self) -> bool:
        return is_batched(self)

    def _played_with_(self) -> Floats | None:
        if self._decision_ is None or self._has_own_("act"):
            return None
        return self._decision_.probabilities

    def _has_own_(self, name: str) -> bool:
        return overrides(self, Learner, name)
