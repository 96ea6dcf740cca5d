"""Every round of a game, kept to explain its regret."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from agents.benchmark.steps import Env, Player, Step
from agents.benchmark.wrapper_effects import ask_referee, ground_truth
from agents.core.copies.batching import Clones
from agents.core.games.environment import wrapper_names
from agents.core.maths.estimators import as_played
from agents.shield import Shield
from hypercube_env.adversaries.base import require_expectations
from hypercube_env.adversaries.replay import Replay
from hypercube_env.arrays import Array, Bits, Floats
from hypercube_env.checks.expected_losses import audit_expectations
from hypercube_env.checks.outcome import AuditError
from hypercube_env.frictions import switched
from hypercube_env.game import Game, UnplayableError, batch_of, game_of
from hypercube_env.messages import notify
from hypercube_env.referee import Referee

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

MAX_BYTES = 4 * 2**30
_BYTES_PER_CELL = 1 + 3 * 8


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """Comes from ``play(..., trace=True)``. Its arrays have the shape (T, n), or (runs, T, n).

    Attributes:
        actions: The bits that the game got, after any wrappers.
        losses: The true losses, whatever the feedback showed of them.
        probabilities: Those that the actions were drawn with, or None if they are not known.
        expected_losses: The means of the losses, or None if the adversary does not state them.
        items: A table's names of the items, or None.
        dates: A table's date of each round, or None.
        took_over: Where a shield's proven learner played, or None for any other agent.
        explored: Where a shield changed its agent's proposal in order to explore, or None.
    """

    game: Game
    measure: str
    actions: Bits
    losses: Floats
    probabilities: Floats | None
    expected_losses: Floats | None
    items: list[str] | None
    dates: Array | None
    took_over: Array | None = None
    explored: Array | None = None

    def to_frame(self) -> "pd.DataFrame":
        """One row for each round and item, and in a batch for each run."""
        import pandas as pd

        *runs, rounds, n = self.actions.shape
        levels = {"run": range(runs[0])} if runs else {}
        index = {**levels, "round": range(rounds), "item": self.items or range(n)}
        frame = pd.MultiIndex.from_product(index.values(), names=index).to_frame(index=False)
        if self.dates is not None:
            frame.insert(len(levels) + 1, "date", self.dates[frame["round"]])
        columns: dict[str, Any] = {
            "action": self.actions,
            "loss": self.losses,
            "probability": self.probabilities,
            "expected_loss": self.expected_losses,
            "switched": switched(self.actions) if self.game.switch_cost else None,
            "took_over": self.took_over,
            "explored": self.explored,
        }
        return frame.assign(**{name: x.ravel() for name, x in columns.items() if x is not None})

    def plot(self, run: int = 0) -> "Figure":
        """The losses, the choices, the mistakes and the regret over time, for one run."""
        from agents.benchmark.report.trace_plot import trace_figure

        return trace_figure(self, run)

    def __repr__(self) -> str:
        return f"Trace(shape={self.actions.shape}, {self.game})"


class Tracer:
    """Watches a game. ``wants_means`` says whether the referee should ask for expected losses."""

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
        self.wants_means = self._can_ask_for_means()
        self.actions, self.losses = np.empty(shape, np.int8), np.empty(shape)
        self.means = np.empty(shape) if self.wants_means else None
        self.probabilities: Floats | None = None
        agents = player.agents if isinstance(player, Clones) else [player]
        self.shields = [each for each in agents if isinstance(each, Shield)]
        self.marks = np.zeros((2, *shape), bool) if self.shields else ()
        self.t = 0

    def watch(self, action: Array, step: Step) -> None:
        last, now = self.truth(), (..., self.t, slice(None))
        self.actions[now], self.losses[now] = last.bits, last.losses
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
        self.t += 1

    def trace(self, measure: str) -> Trace:
        table = self.adversary.table if isinstance(self.adversary, Replay) else None
        items = None if table is None else list(table.items)
        dates = None if table is None else table.times
        dates = None if dates is None else dates[: self.game.horizon].copy()
        arrays = self.actions, self.losses, self.probabilities, self.means
        return Trace(self.game, measure, *arrays, items, dates, *self.marks)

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
