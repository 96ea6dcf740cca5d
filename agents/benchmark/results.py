"""What a comparison found."""

from collections import defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from agents.benchmark.records import Cell, Failure, Manifest, Match, Piece
from agents.benchmark.statistics import Estimate, estimate
from hypercube_env.arrays import Array, Floats

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Score:
    """All finished runs of one cell, in the order of their seeds."""

    cell: Cell
    seeds: Array
    rounds: Array
    curves: Floats
    seconds: float

    @property
    def regrets(self) -> Floats:
        return self.curves[:, -1]

    @property
    def regret(self) -> Estimate:
        return estimate(self.regrets)

    @property
    def seconds_a_round(self) -> float:
        return self.seconds / (len(self.seeds) * self.cell.match.horizon)

    def gap_to(self, other: "Score") -> Estimate | None:
        """How much more regret this has, run by run, on the seeds that both have finished."""
        _, mine, theirs = np.intersect1d(self.seeds, other.seeds, return_indices=True)
        return estimate(self.regrets[mine] - other.regrets[theirs]) if len(mine) else None


class Results:
    """Comes from ``compare`` and ``load_results``. Every table starts with the columns of a cell:
    agent, adversary, n, horizon, domain and feedback.

    A cell with a failed run is left out whole, as the mean of its other runs would be biased.
    """

    def __init__(self, manifest: Manifest, pieces: list[Piece], failures: list[Failure]) -> None:
        self._manifest = manifest
        tracebacks = {failure.cell: failure.traceback for failure in failures}
        self._failures = [(manifest.cells[at], tracebacks[at]) for at in sorted(tracebacks)]
        by_cell = defaultdict(list)
        for piece in pieces:
            if piece.cell not in tracebacks:
                by_cell[piece.cell].append(piece)
        self._scores = [_join(manifest.cells[at], by_cell[at]) for at in sorted(by_cell)]

    def summary(self) -> "pd.DataFrame":
        """One row a cell: mean regret, its 95% interval, the proven bound, and the time played."""
        rows = [
            (each.cell, len(each.seeds), *each.regret, each.cell.bound, each.seconds)
            for each in self._scores
        ]
        columns = ("runs", "regret_mean", "ci_low", "ci_high", "bound", "seconds")
        return _frame(rows, *columns).astype({"bound": float})

    def runs(self) -> "pd.DataFrame":
        """One row a run. ``regret * scale`` is in the units of a replayed table."""
        rows = [
            (each.cell, seed, regret, self._scale(each.cell.match) or 1.0)
            for each in self._scores
            for seed, regret in zip(each.seeds, each.regrets, strict=True)
        ]
        return _frame(rows, "seed", "regret", "scale")

    def curves(self) -> "pd.DataFrame":
        """One row for each cell and kept round: the mean regret so far, and its 95% interval."""
        rows = [
            (each.cell, *point)
            for each in self._scores
            for point in zip(each.rounds, *estimate(each.curves.T), strict=True)
        ]
        return _frame(rows, "round", "regret_mean", "ci_low", "ci_high")

    def skipped(self) -> "pd.DataFrame":
        """The cells that cannot be played, with the reason."""
        return _frame([(c, c.skipped) for c in self._manifest.cells if c.skipped], "reason")

    def failures(self) -> "pd.DataFrame":
        """The cells in which an agent or an adversary raised, with the traceback."""
        return _frame(self._failures, "traceback")

    def plot(self) -> "Figure":
        """Mean regret over time, with 95% bands: one panel for each adversary and game."""
        from agents.benchmark.report.plots import overview

        return overview(self)

    def __repr__(self) -> str:
        return "\n".join([self.summary().to_string(index=False), *self._notes()])

    def _repr_html_(self) -> str:
        from agents.benchmark.report.page import notebook_view

        return notebook_view(self)

    def _rankings(self) -> dict[Match, list[Score]]:
        """The scores of each match, best first."""
        rankings = defaultdict(list)
        for score in self._scores:
            rankings[score.cell.match].append(score)
        return {
            match: sorted(scores, key=lambda score: float(score.regrets.mean()))
            for match, scores in rankings.items()
        }

    def _scale(self, match: Match) -> float | None:
        return self._manifest.tables.get(match.adversary, {}).get("scale")

    def _setting(self, match: Match) -> str:
        scale = self._scale(match)
        return match.setting + ("" if scale is None else f", scale {scale:.6g}")

    def _skip_notes(self) -> list[str]:
        """One line for each agent and reason, however large the grid."""
        alike = defaultdict(list)
        for cell in self._manifest.cells:
            if cell.skipped:
                alike[cell.agent, cell.skipped].append(cell)
        return [
            f"Skipped {cells[0] if len(cells) == 1 else f'{agent} in {len(cells)} cells'}. {reason}"
            for (agent, reason), cells in alike.items()
        ]

    def _notes(self) -> list[str]:
        """Whatever the tables leave out."""
        notes = self._skip_notes() + [
            f"Failed: {cell}. {text.strip().splitlines()[-1]}" for cell, text in self._failures
        ]
        playable = sum(not cell.skipped for cell in self._manifest.cells) - len(self._failures)
        wanted = playable * self._manifest.seeds
        if (finished := sum(len(score.seeds) for score in self._scores)) < wanted:
            notes.append(f"Unfinished: {finished:,} of {wanted:,} runs. Resume to play the rest.")
        return notes


def _join(cell: Cell, pieces: list[Piece]) -> Score:
    seeds, first = np.unique(np.concatenate([piece.seeds for piece in pieces]), return_index=True)
    curves = np.concatenate([piece.curves for piece in pieces])[first]
    return Score(cell, seeds, pieces[0].rounds, curves, sum(piece.seconds for piece in pieces))


def _frame(rows: list[Any], *columns: str) -> "pd.DataFrame":
    import pandas as pd

    records = [(cell.agent, *cell.match, *values) for cell, *values in rows]
    return pd.DataFrame(records, columns=["agent", *Match._fields, *columns])
