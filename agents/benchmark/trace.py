"""Every round of a game, kept to explain its regret, or to learn from."""

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from hypercube_env.arrays import Array, Bits, Floats
from hypercube_env.frictions import switched
from hypercube_env.game import Game

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """Every round of a game. It comes from ``play(..., trace=True).trace``.

    An array has the shape (T, n), unless another is given below. For a vector environment, each
    array but ``dates`` has an axis of runs in front.

    A model that is to play may take only ``actions``, ``observations`` and ``rewards`` as input,
    and only those of earlier rounds. The others hold what the player did not see.

    ``play`` refuses a trace that could take over 5 GiB. It counts 29 bytes for each run, round and
    item. A wrapper that widens the observations makes a trace larger than that count.

    Attributes:
        game: The ``Game`` that was played.
        measure: The name of the run's measure of regret.
        actions: The bits that the game got, after any wrappers. On the signed cube, 0 plays -1.
        observations: The observation that each step returned, behind any wrappers. Its shape is
            (T, ...). A wrapper's dicts or tuples give a dict or a tuple of such arrays.
        rewards: The reward that each step returned, behind any wrappers. Its shape is (T,).
        losses: The true losses, whatever the feedback showed of them. None on an objective.
        probabilities: Those that the actions were drawn with, or None if they are not known.
        expected_losses: The means of the losses, or None if the adversary does not state them.
        items: A list of a table's names of the items, or None.
        dates: A table's date of each round, of the shape (T,), or None.
        took_over: Where a shield's proven learner played, or None for any other agent.
        explored: Where a shield changed its agent's proposal in order to explore, or None.
        totals: On an objective, each round's total, of the shape (T,). Otherwise None.
        regrets: On an objective, the regret after each round, of the shape (T,). Otherwise None.

    >>> import gymnasium as gym
    >>> from agents import Tracker
    >>> from agents.benchmark import play
    >>> envs = gym.make_vec("HypercubeOLO-v0", 4, n=3, horizon=50, feedback="bandit")
    >>> trace = play(envs, Tracker(envs), trace=True).trace
    >>> trace.actions.shape, trace.observations.shape, trace.rewards.shape
    ((4, 50, 3), (4, 50, 1), (4, 50))
    """

    game: Game
    measure: str
    actions: Bits
    losses: Any
    probabilities: Floats | None
    expected_losses: Floats | None
    items: list[str] | None
    dates: Array | None
    took_over: Array | None = None
    explored: Array | None = None
    observations: Any = None
    rewards: Floats | None = None
    totals: Floats | None = None
    regrets: Floats | None = None
    _best: Bits | None = None

    @functools.cached_property
    def best_actions(self) -> Bits | None:
        """The bits of each round's best subset on the expected losses, or None without those.

        On an objective, every round has the subset that the regret is measured against.
        """
        if self._best is not None:
            return self._best[..., None, :].repeat(self.game.horizon, -2)
        means = self.expected_losses
        return None if means is None else self.game.subsets.best(means).astype(np.int8)

    def to_frame(self) -> "pd.DataFrame":
        """A DataFrame with one row for each round and item, and in a batch for each run.

        Its columns are ``round``, ``item`` and ``action``. Where the trace has them, it also has
        ``run``, ``date``, ``loss``, ``probability``, ``expected_loss``, ``took_over``,
        ``explored``, ``total`` and ``regret``. In a game with a cost per switch, the column
        ``switched`` is 1 where a bit differs from the round before.
        """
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
        for name, of_rounds in [("total", self.totals), ("regret", self.regrets)]:
            columns[name] = None if of_rounds is None else of_rounds.repeat(n)
        return frame.assign(**{name: x.ravel() for name, x in columns.items() if x is not None})

    def plot(self, run: int = 0) -> "Figure":
        """A matplotlib ``Figure`` of one run: its losses or totals, its choices, and its regret.

        Args:
            run: The row of a vector environment to draw, counted from 0.
        """
        from agents.benchmark.report.trace_plot import trace_figure

        return trace_figure(self, run)

    def __repr__(self) -> str:
        return f"Trace(shape={self.actions.shape}, {self.game})"
