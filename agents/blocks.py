"""Any agent under a cost per switch, by asking it less often."""

import contextlib
import functools
import math
from dataclasses import dataclass
from typing import Any

from agents.bold import BOLD
from agents.core.agent import Agent, footprint
from agents.core.bases.inner import Outer, can_wait, inner_prototype
from agents.core.rounds.decision import Decision, Round
from agents.core.rounds.late import PendingRound
from agents.core.specs.labels import AgentSpec, WithOptions
from hypercube_env.game import EnvOrGame, Game, UnplayableError, game_of
from hypercube_env.options import integer
from hypercube_env.seeding import Seed


@dataclass
class _Block:
    rounds: range
    record: PendingRound
    answers: int = 0
    bits: Any = None
    seen: Any = 0.0
    paid: Any = 0.0


class Blocks(Outer):
    """Holds each action of the agent ``of`` for ``length`` rounds, and shows it their mean.

    So the agent switches less often. Under a delay, an agent that cannot wait for its feedback
    plays through ``BOLD``. No bound is claimed.

    In live use, it waits for a block's missing answers twice as long as any answer has taken so
    far, and at least for two blocks. Then the block counts with the answers that it has, and a
    later one is ignored.

    Args:
        env: An environment or a ``Game``.
        seed: Seeds the random stream of the agent inside.
        of: The agent inside, in any form that ``compare`` takes. It needs to know nothing of
            delays or costs. The default needs partial feedback, so under full feedback you must
            name one. An RL baseline with ``pretrain`` trains against ``stochastic`` here, whatever
            the game's adversary is.
        length: The number of rounds in a block. With a cost c per switch, the default is
            (c^2 T)^(1/3), and at least 1. That balances the cost of T / length switches against
            the regret of learning that much more slowly.

    >>> from hypercube_env import Game
    >>> Blocks(Game(horizon=8000, feedback="semi-bandit", switch_cost=1)).length
    20

    After Arora, Dekel and Tewari (2012).
    """

    batched = True
    supports = ("k", "decision_set", "delay")

    def __init__(
        self,
        env: EnvOrGame,
        seed: Seed = None,
        *,
        of: WithOptions[AgentSpec] = "tsallis-inf",
        length: int | None = None,
    ) -> None:
        game = game_of(env)
        tuned = max(round(game.switch_cost ** (2 / 3) * game.horizon ** (1 / 3)), 1)
        self.length = min(tuned if length is None else integer("length", length), game.horizon)
        super().__init__(env, seed, _block_player(of, game, self.length))

    def _start(self) -> None:
        self._inner = self._new_copy()
        self._latest: _Block | None = None
        self._unanswered: dict[int, _Block] = {}  # by their first rounds
        self._partly_answered: dict[int, _Block] = {}
        self._longest_wait = 0  # from the start of a block to one of its answers

    @property
    def probabilities(self) -> Any:
        """Within a block, the bits that it holds. Before a new one, those of the agent inside."""
        block = self._running()
        return 1.0 * block.record.bits if block else self._inner.clones.probabilities

    def _decide(self) -> Decision:
        if block := self._running():
            return Decision(block.record.bits > 0, self.probabilities)
        return self._inner.decide()

    def _state_to_keep(self) -> int:
        if block := self._running():
            return block.rounds.start
        now, horizon = self._rounds_played(), self.game.horizon
        stop = min(now + self.length, horizon) if now < horizon else now + self.length
        self._latest = self._unanswered[now] = _Block(range(now, stop), self._inner.hold())
        return now

    def _learn(self, last: Round) -> None:
        now, start = self._rounds_played(), last.kept_state
        self._longest_wait = max(self._longest_wait, now - start)
        if start in self._unanswered:
            self._partly_answered[start] = self._unanswered.pop(start)
        if block := self._partly_answered.get(start):  # or else it has been given up on
            block.seen, block.paid = block.seen + last.seen, block.paid + last.paid
            block.bits, block.answers = last.bits, block.answers + 1
        patience = 2 * max(self._longest_wait, self.length)
        for start, block in list(self._partly_answered.items()):
            if block.answers == len(block.rounds) or now - start > patience:
                mean = Round(block.bits, block.seen / block.answers, block.paid / block.answers)
                self._inner.answer(self._partly_answered.pop(start).record, mean)

    def _running(self) -> _Block | None:
        """The block that an earlier round has begun, if this round belongs to it."""
        block = self._latest
        return block if block and self._rounds_played() in block.rounds else None

    def _footprint(self) -> int:
        return footprint(self._prototype)


def _block_player(of: WithOptions[AgentSpec], game: Game, length: int) -> Agent:
    """The agent for the game in which each block is one round."""
    blocks = math.ceil(game.horizon / length)
    delay = min(math.ceil(game.delay / length), blocks - 1)
    fields = {"horizon": blocks, "delay": delay, "switch_cost": game.switch_cost / length}
    with contextlib.suppress(UnplayableError):  # BOLD raises it again, unless the delay was why
        if can_wait(prototype := inner_prototype(of, game, **fields)):
            return prototype
    return inner_prototype(functools.partial(BOLD, of=of), game, **fields)
