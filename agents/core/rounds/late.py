"""Decisions that wait for their feedback, while the agent goes on deciding and learning."""

import uuid
from typing import Any, NamedTuple

import numpy as np

from agents.core.rounds.decision import Decision
from hypercube_env.arrays import Bits, Floats
from hypercube_env.legacy.pickles import Upgradable


class PendingRound(NamedTuple):
    """All that learning needs of a round, in arrays that nothing else changes."""

    bits: Bits
    decision: Decision
    kept_state: Any


def detached(decision: Decision) -> Decision:
    """A copy with arrays of its own, as an agent may have stated a part of its state."""
    twin = object.__new__(type(decision))
    for name, value in vars(decision).items():
        if isinstance(value, np.ndarray | Decision):
            value = detached(value) if isinstance(value, Decision) else value.copy()
        vars(twin)[name] = value
    return twin


class OpenDecision(Decision):
    """What ``decide`` returns. Its holder may change its ``bits`` without changing the record."""

    def __init__(self, record: PendingRound, round_number: int, game_id: uuid.UUID) -> None:
        self.bits, self._record, self._round = record.bits.copy(), record, round_number
        self._game_id, self._id = game_id, uuid.uuid4()

    def _compute(self) -> Floats | None:
        x = self._record.decision.probabilities
        return None if x is None else np.array(x)


class OpenDecisions(Upgradable):
    """Knows which decisions of one game still wait. It goes by ids, so pickles of them count."""

    def __init__(self) -> None:
        self.game_id = uuid.uuid4()
        self.rounds: dict[uuid.UUID, int] = {}  # of those that wait, oldest first

    def open(self, record: PendingRound, round_number: int) -> OpenDecision:
        decision = OpenDecision(record, round_number, self.game_id)
        self.rounds[decision._id] = round_number
        return decision

    def close(self, decision: Decision) -> tuple[PendingRound, int]:
        if not isinstance(decision, OpenDecision) or decision._game_id != self.game_id:
            raise ValueError(
                "This decision belongs to another game, or this agent is a copy that was saved "
                "before its first decide(). Nothing was learned from it. Hand it to the agent that "
                "made it, before that agent is reset."
            )
        if decision._id not in self.rounds:
            raise ValueError(
                "This decision was answered already, or a copy of the agent made it. Nothing was "
                "learned from it. Answer each decision once."
            )
        del self.rounds[decision._id]
        return decision._record, decision._round
