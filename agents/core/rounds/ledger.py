"""The one owner of a learner's rounds. A round is opened, may wait, and is answered."""

import math
from typing import Any

import numpy as np

from agents.core.rounds.decision import Decision
from agents.core.rounds.late import OpenDecision, OpenDecisions, PendingRound, detached
from hypercube_env.arrays import INT8, Bits
from hypercube_env.frictions import DelayLine


class Ledger:
    """Knows the round that is open, and the rounds that wait for their feedback.

    A round waits as a ``PendingRound``. Whoever will answer it keeps that: the line of the game's
    delay, the caller of ``decide``, or an outer agent.
    """

    def __init__(self, delay: int) -> None:
        self._decision: Decision | None = None
        self._action: bytes | None = None  # as bytes, which the caller of act cannot change
        self._waiting = 0
        self._line: DelayLine[PendingRound] | None = DelayLine(delay) if delay else None
        self._handed_out: OpenDecisions | None = None

    def open(self, decision: Decision) -> Bits:
        """Begin a round, in place of any that is still open. Returns its action."""
        action = decision.bits.astype(INT8)
        self._decision, self._action = decision, action.tobytes()
        return action

    def wait(self, bits: Bits | None, decision: Decision, kept_state: Any) -> PendingRound:
        """End a round without its feedback. ``bits`` were played, or else the decision's own."""
        bits = decision.bits.astype(INT8) if bits is None else bits
        self._decision = self._action = None
        self._waiting += 1
        return PendingRound(bits, detached(decision), kept_state)

    def answered(self, record: PendingRound | None) -> None:
        """The learner has moved on, so a round that is open no longer fits its state."""
        self._decision = self._action = None
        self._waiting -= record is not None

    # Two ways to keep a record until its feedback comes.

    def after_delay(self, record: PendingRound) -> PendingRound | None:
        """Returns the record whose feedback is due now, or None in the first rounds."""
        return self._line.push(record) if self._line else record

    def hand_out(self, record: PendingRound, round_number: int) -> OpenDecision:
        self._handed_out = self._handed_out or OpenDecisions()
        return self._handed_out.open(record, round_number)

    def take_back(self, decision: Decision) -> tuple[PendingRound, int]:
        """The record and the round's number. Each decision can be taken back once."""
        return (self._handed_out or OpenDecisions()).close(decision)

    # What it tells.

    def open_decision(self) -> Decision | None:
        return self._decision

    def open_action_is(self, action: Any, shape: tuple[int, ...]) -> bool:
        """Whether this is the open round's action, in the very form that ``open`` gave it."""
        as_given = type(action) is np.ndarray and action.dtype is INT8 and action.shape == shape
        return as_given and action.tobytes() == self._action

    def rounds_waiting(self) -> int:
        return self._waiting

    def oldest_open(self) -> float:
        """The number of the first round that was handed out and still waits, or else infinity."""
        return (
            next(iter(self._handed_out.rounds.values()), math.inf) if self._handed_out else math.inf
        )
