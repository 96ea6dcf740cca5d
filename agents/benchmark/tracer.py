"""Watches a game, and keeps every round of it."""

import copy
import math
from typing import Any

import numpy as np

from agents.benchmark.steps import Env, Player, Step, read_info
from agents.benchmark.trace import Trace
from agents.benchmark.wrapper_effects import ask_referee, ground_truth
from agents.core.copies.batching import Clones
from agents.core.games.environment import wrapper_names
from agents.core.maths.estimators import as_played
from agents.shield import Shield
from hypercube_env.adversaries.base import require_expectations
from hypercube_env.adversaries.mix import item_names
from hypercube_env.adversaries.objective import Objective
from hypercube_env.adversaries.replay import Replay
from hypercube_env.arrays import Array, Floats
from hypercube_env.checks.expected_losses import audit_expectations
from hypercube_env.checks.outcome import AuditError
from hypercube_env.game import UnplayableError, batch_of, game_of
from hypercube_env.messages import notify
from hypercube_env.referee import Referee

MAX_BYTES = 5 * 2**30
_BYTES_PER_CELL = 1 + 4 + 3 * 8


class Tracer:
    """``wants_means`` says whether the referee should ask for expected losses."""

    def __init__(self, env: Env, player: Player) -> None:
        self.game, self.truth = game_of(env), ground_truth(env)
        self.player = None if wrapper_names(env) else player  # a wrapper may change the actions
        shape = (*batch_of(env), self.game.horizon, self.game.n)
        if (size := math.prod(shape) * _BYTES_PER_CELL) > MAX_BYTES:
            raise ValueError(
                f"A trace of shape {shape} takes up to {size / 2**30:,.1f} GiB, which is over the "
                f"limit of {MAX_BYTES // 2**30} GiB. Trace fewer runs, or a shorter game."
            )
        adversary = ask_referee(env, Referee.adversary)
        self.adversary = adversary[0] if isinstance(adversary, tuple) else adversary
        has_losses = not isinstance(self.adversary, Objective)
        self.wants_means = has_losses and self._can_ask_for_means()
        self.actions, self.rewards = np.empty(shape, np.int8), np.empty(shape[:-1])
        self.losses = np.empty(shape) if has_losses else None
        self.means = np.empty(shape) if self.wants_means else None
        self.totals, self.regrets = np.empty((2, *shape[:-1]))
        self.observations: list[Any] = []
        self.probabilities: Floats | None = None
        agents = player.agents if isinstance(player, Clones) else [player]
        self.shields = [each for each in agents if isinstance(each, Shield)]
        self.marks = np.zeros((2, *shape), bool) if self.shields else ()

    def watch(self, action: Array, step: Step) -> None:
        (obs, reward, *_, info), last, t = step, self.truth(), len(self.observations)
        now = (..., t, slice(None))
        self.observations.append(obs.copy() if isinstance(obs, np.ndarray) else copy.deepcopy(obs))
        self.actions[now], self.rewards[..., t] = last.bits, reward
        if self.losses is None:
            self.totals[..., t], self.regrets[..., t] = last.paid, read_info(info, "regret")
            self.best = last.best
        else:
            self.losses[now] = last.losses
        if self.means is not None:
            self.means[now] = last.expected
        x = None if self.player is None else self.player._played_with_()
        if x is not None and self.probabilities is None:
            self.probabilities = self.actions.astype(np.float64)
        if self.probabilities is not None:  # a round that states none is charged for its action
            self.probabilities[now] = last.bits if x is None else as_played(x)
        rows = [(each.took_over, each.explored) for each in self.shields]
        for marks, of_all in zip(self.marks, zip(*rows, strict=True), strict=True):
            marks[now] = np.reshape(of_all, last.bits.shape)

    def trace(self, measure: str) -> Trace:
        arrays = self.actions, self.losses, self.probabilities, self.means
        more = {"observations": self._stacked(self.observations), "rewards": self.rewards}
        if self.losses is None:
            more |= {"totals": self.totals, "regrets": self.regrets, "_best": self.best}
        return Trace(self.game, measure, *arrays, *self._items_and_dates(), *self.marks, **more)

    def _stacked(self, rounds: list[Any]) -> Any:
        """A wrapper's observations may be dicts or tuples of arrays."""
        if isinstance(first := rounds[0], dict):
            return {key: self._stacked([each[key] for each in rounds]) for key in first}
        if isinstance(first, tuple):
            return tuple(self._stacked(list(part)) for part in zip(*rounds, strict=True))
        return np.stack(rounds, self.rewards.ndim - 1)

    def _items_and_dates(self) -> tuple[list[str] | None, Array | None]:
        times = self.adversary.table.times if isinstance(self.adversary, Replay) else None
        dates = None if times is None else times[: self.game.horizon].copy()
        return item_names(self.adversary), dates

    def _can_ask_for_means(self) -> bool:
        try:
            require_expectations(self.adversary)
            audit_expectations(self.adversary, self.game)
        except UnplayableError:
            return False
        except AuditError as error:
            notify(f"The trace has no expected losses. {error}")
            return False
        return True
