"""Any agent under a delay, through copies that take turns."""

import math
from collections import deque
from typing import Any

from agents.core.agent import footprint
from agents.core.bases.inner import InnerAgent, Outer, inner_prototype, share_breach
from agents.core.maths.bounds import proven_with_delay
from agents.core.rounds.decision import Decision, Round
from agents.core.specs.labels import AgentSpec, WithOptions
from hypercube_env.game import EnvOrGame, game_of
from hypercube_env.rules import edge_length
from hypercube_env.seeding import Seed


class BOLD(Outer):
    """Black-box online learning under delay: each round goes to a copy that waits for nothing.

    With a delay of d, that makes d + 1 copies of the agent ``of``, which take turns. Each is built
    for T / (d + 1) rounds, and never meets a delay. Against an oblivious adversary, the regret is
    at most d + 1 times a copy's.

    In live use it adds a copy whenever all of them wait. So it is a poor choice if some answers
    never come. Each such answer takes a whole copy out of play, and that copy keeps up to 300 KB.

    Args:
        env: An environment or a ``Game``.
        seed: Seeds the random streams of the copies.
        of: The agent to copy, in any form that ``compare`` takes. It needs to know nothing of
            delays. The default needs partial feedback, so under full feedback you must name one.
            An RL baseline with ``pretrain`` trains against ``stochastic`` here, whatever the
            game's adversary is.

    >>> from hypercube_env import Game
    >>> round(BOLD(Game(n=1, horizon=36, delay=2), of="minimax").regret_bound, 9)
    4.060546875

    Weinberger and Ordentlich (2002), and Joulani, György and Szepesvári (2013).
    """

    batched = True
    supports = ("k", "decision_set", "delay")
    _bound_needs_oblivious = True

    def __init__(
        self, env: EnvOrGame, seed: Seed = None, *, of: WithOptions[AgentSpec] = "tsallis-inf"
    ) -> None:
        game = game_of(env)
        rounds = math.ceil(game.horizon / (game.delay + 1))
        super().__init__(env, seed, inner_prototype(of, game, horizon=rounds, delay=0))

    @proven_with_delay
    def regret_bound(self) -> float | None:
        """The bound of one copy times d + 1, or None if a copy has no bound."""
        bound = self._prototype.regret_bound
        return bound and (self.game.delay + 1) * bound / edge_length(self.game)

    def _start(self) -> None:
        self._free = deque([self._new_copy()])
        self._busy: dict[int, InnerAgent] = {}  # by the round that each has played

    @property
    def probabilities(self) -> Any:
        """Those of the copy whose turn it is, or None if it states none."""
        if copy := self._busy.get(self._rounds_played()) or (self._free and self._free[0]):
            return copy.clones.probabilities
        x = self._prototype.probabilities  # a new copy is next
        return None if x is None else self._zeros() + x

    def _decide(self) -> Decision:
        copy = self._busy[self._take_turn()]
        decision = copy.decide()
        share_breach(self, copy.clones)
        return decision

    def _state_to_keep(self) -> int:
        return self._take_turn()

    def _learn(self, last: Round) -> None:
        self._busy[last.kept_state].learn(last)
        share_breach(self, self._busy[last.kept_state].clones)
        self._free.append(self._busy.pop(last.kept_state))

    def _take_turn(self) -> int:
        if (now := self._rounds_played()) not in self._busy:
            self._busy[now] = self._free.popleft() if self._free else self._new_copy()
        return now

    def _footprint(self) -> int:
        return footprint(self._prototype)
