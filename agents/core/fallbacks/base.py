"""What every fallback does. Tracker and the shield each have one."""

from abc import ABC, abstractmethod
from typing import Any

from agents.core.rounds.decision import Decision, Round
from hypercube_env.arrays import Array, Floats
from hypercube_env.subsets.base import Uniforms


class Guarded(Decision):
    """A decision that knows which of its items or runs the fallback played."""

    def __init__(self, bits: Array, probabilities: Floats | None, by_fallback: Array) -> None:
        super().__init__(bits, probabilities)
        self.by_fallback = by_fallback


class Fallback(ABC):
    """Keeps an account of an agent's regret, and plays for it while that is overdrawn.

    Each round goes either to the agent or to the fallback, which learns from its own rounds alone.
    Regret is at most the sum of the regrets on the two sets of rounds. docs/shield.md has the
    proofs.
    """

    def bound(self) -> float | None:
        """On the regret of the two together on the binary cube, whatever the agent does."""
        return None

    def marginals(self, own: Any) -> Any:
        """The probabilities of what is played, if the agent has its ``own``. It may change them."""
        return own

    @abstractmethod
    def guard(self, own: Decision, z: Floats, uniforms: Uniforms) -> Guarded:
        """What is played in place of the agent's ``own`` decision, whose arrays it may change.

        On the cube the agent is charged for ``own.probabilities``. The caller supplies the random
        numbers: a standard normal ``z`` for each item, and a function that gives uniform ones.
        """

    @abstractmethod
    def observe(self, last: Round) -> None:
        """Take in a round, with the decision that ``guard`` made for it."""
