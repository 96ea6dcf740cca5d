"""Joins the pieces of a sweep into each cell's regrets, which every view is drawn from."""

import copy
import functools
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from agents.benchmark.analysis.records import Cell, Failure, Manifest, Piece, Problem, error_in
from agents.benchmark.analysis.statistics import Estimate, estimate, growth, paired_p_value
from agents.benchmark.measures import MEASURES, Measure
from agents.core.specs.labels import field_values
from hypercube_env.arrays import Array, Floats
from hypercube_env.game import describe, is_set
from hypercube_env.messages import counted, listing
from hypercube_env.options import one_of
from hypercube_env.subsets import set_name

MARK = "(!)"  # beside an agent whose cell has a warning
OVER = "*"  # beside a bound that a mean lies above
VACUOUS = "(vacuous)"  # beside a bound that says nothing
SIZES = {"n": "n", "horizon": "T"}  # the columns that regret grows with, and their symbols


@dataclass(frozen=True, eq=False)
class CellRegrets:
    """All finished runs of one cell, in the order of their seeds."""

    cell: Cell
    seeds: Array
    rounds: Array
    curves: Floats
    seconds: float
    warnings: tuple[str, ...] = ()
    switches: Array | None = None

    @property
    def label(self) -> str:
        return f"{self.cell.agent} {MARK}" if self.warnings else self.cell.agent

    @property
    def regrets(self) -> Floats:
        return self.curves[:, -1]

    @property
    def regret(self) -> Estimate:
        return estimate(self.regrets)

    @property
    def is_over_bound(self) -> bool:
        return self.cell.bound is not None and bool(
            self.regrets.mean() > self.cell.bound * (1 + 1e-9)
        )

    @property
    def seconds_per_round(self) -> float:
        return self.seconds / (len(self.seeds) * self.cell.problem.game.horizon)

    def gap_to(self, other: "CellRegrets") -> Estimate | None:
        """How much more regret this has, run by run, on the seeds that both have finished."""
        mine, theirs = self._paired_with(other)
        return estimate(mine - theirs) if len(mine) else None

    def p_value_against(self, other: "CellRegrets") -> float:
        return paired_p_value(*self._paired_with(other))

    def _paired_with(self, other: "CellRegrets") -> tuple[Floats, Floats]:
        _, mine, theirs = np.intersect1d(self.seeds, other.seeds, return_indices=True)
        return self.regrets[mine], other.regrets[theirs]


class RegretBoard:
    """A cell with a failed run is left out whole, as the mean of its other runs would be biased."""

    def __init__(self, manifest: Manifest, pieces: list[Piece], failures: list[Failure]) -> None:
        self.manifest = manifest
        tracebacks = {failure.cell: failure.traceback for failure in failures}
        self.failures = [(manifest.cells[at], tracebacks[at]) for at in sorted(tracebacks)]
        by_cell = defaultdict(list)
        for piece in pieces:
            if piece.cell not in tracebacks:
                by_cell[piece.cell].append(piece)
        # A sweep that has grown has its new cells last. Views keep a problem's cells together.
        problems = {problem: at for at, problem in enumerate(manifest.problems())}
        order = sorted(by_cell, key=lambda at: (problems[manifest.cells[at].problem], at))
        self.scores = [_join(manifest.cells[at], by_cell[at]) for at in order]
        played: Counter[tuple[tuple[str, str], ...]] = Counter()
        for piece in (piece for at in order for piece in by_cell[at]):
            played[tuple(piece.versions.items())] += len(piece.seeds)
        self.versions = [(dict(versions), runs) for versions, runs in played.items()]

    @property
    def measure(self) -> Measure:
        return MEASURES[self.manifest.measure]

    def has(self, field: str) -> bool:
        """Whether any game of the sweep sets this optional field."""
        return any(is_set(problem.game, field) for problem in self.manifest.problems())

    def rankings(self) -> dict[Problem, list[CellRegrets]]:
        """The scores of each problem, best first."""
        rankings = defaultdict(list)
        for score in self.scores:
            rankings[score.cell.problem].append(score)
        return {
            problem: sorted(scores, key=lambda score: float(score.regrets.mean()))
            for problem, scores in rankings.items()
        }

    def families(self, axis: str) -> list[dict[str, list[CellRegrets]]]:
        """For each set of problems that differ in ``axis`` alone, each agent's scores by size."""
        families: dict[Any, dict[str, list[CellRegrets]]] = defaultdict(lambda: defaultdict(list))
        for score in self.scores:
            others = tuple({**score.cell.problem.columns(), axis: None}.values())
            families[others][score.cell.agent].append(score)
        return [
            {
                agent: sorted(scores, key=lambda score: score.cell.columns()[axis])
                for agent, scores in family.items()
            }
            for family in families.values()
            if len({score.cell.problem for scores in family.values() for score in scores}) > 1
        ]

    def narrowed(self, wanted: Mapping[str, Any]) -> "RegretBoard":
        """With only the cells whose columns have the wanted value, or one of a list."""
        board, grid = copy.copy(self), self.manifest.grid()
        for column, given in wanted.items():
            known = grid[one_of("column", column, grid)]
            values = field_values(column, given)
            if column == "decision_set":  # results know a set by its name
                values = [each and set_name(each) for each in values]
            if unknown := [value for value in values if value not in known]:
                raise ValueError(
                    f"No cell has {column}={unknown[0]!r}. Choose from {listing(known, 20)}."
                )
            board.scores = [each for each in board.scores if each.cell.columns()[column] in values]
        if wanted and not board.scores:
            raise ValueError(f"No finished cell has all of {dict(wanted)}.")
        return board

    def scale(self, problem: Problem) -> float | None:
        return self.manifest.tables.get(problem.adversary, {}).get("scale")

    def setting(self, problem: Problem) -> str:
        scale = self.scale(problem)
        return describe(problem.game) + ("" if scale is None else f", scale {scale:.6g}")

    def scale_notes(self) -> list[str]:
        """For views that do not show each problem's setting."""
        scales = {problem.adversary: self.scale(problem) for problem in self.rankings()}
        return [
            f"{table} has the scale {scale:.6g}."
            for table, scale in scales.items()
            if scale not in (None, 1)
        ]

    def table_facts(self, problem: Problem) -> dict[str, Any]:
        """Of a game on a replayed table."""
        games = self.manifest.tables.get(problem.adversary, {}).get("games", {})
        return games.get(str(problem.game), {})

    def best_subset(self, problem: Problem) -> str | None:
        if "verdict" in (facts := self.table_facts(problem)):  # of a table of configurations
            return facts["verdict"]
        if not facts or not self.measure.fixed:
            return None
        size, names = facts["best_size"], ", ".join(facts["best"])
        if size in (0, problem.game.n):
            found = f"all {counted(size, 'item')}" if size else "empty"
        else:
            more = ", ..." if size > len(facts["best"]) else ""
            found = f"{size:,} of {problem.game.n:,} items: {names}{more}"
        hint = (
            " All values have one sign, so there is nothing to learn. To pick the best few items, "
            "pass k. Forecasts also need their target."
        )
        return f"The best fixed subset is {found}.{hint if facts.get('one_sign') else ''}"

    def skip_notes(self) -> list[str]:
        """One line for each agent and reason, however large the grid."""
        alike = defaultdict(list)
        for cell in self.manifest.cells:
            if cell.skipped:
                alike[cell.agent, cell.skipped].append(cell)
        return [f"Skipped {_where(cells)}. {reason}" for (_, reason), cells in alike.items()]

    def warnings_of(self, score: CellRegrets) -> list[str]:
        """Those of a cell, and of its table."""
        table = self.manifest.tables.get(score.cell.problem.adversary, {})
        return [*table.get("warnings", ()), *score.warnings]

    def warning_notes(self) -> list[str]:
        alike = defaultdict(list)
        for score in self.scores:
            for text in score.warnings:
                alike[score.cell.agent, text].append(score.cell)
        return [
            f"Warning for the table {label}: {text}"
            for label, facts in self.manifest.tables.items()
            for text in facts.get("warnings", ())
        ] + [f"{MARK} Warning for {_where(cells)}: {text}" for (_, text), cells in alike.items()]

    def notes(self) -> list[str]:
        """Whatever the tables leave out."""
        notes = self.warning_notes() + self.skip_notes()
        if any(score.is_over_bound for score in self.scores):
            notes.append(
                f"{OVER} The mean lies above this bound. A bound is on expected regret, so the "
                "mean of a few runs can. With more seeds it should come down to the bound."
            )
        if any(score.cell.has_vacuous_bound for score in self.scores):
            notes.append(
                f"{VACUOUS} This bound says nothing, as coin flips already guarantee as much in "
                "that game."
            )
        notes += [f"Failed: {cell}. {error_in(text)}" for cell, text in self.failures]
        return notes + self.unfinished()

    def unfinished(self) -> list[str]:
        playable = sum(not cell.skipped for cell in self.manifest.cells) - len(self.failures)
        wanted = playable * self.manifest.seeds
        finished = sum(len(score.seeds) for score in self.scores)
        note = f"Unfinished: {finished:,} of {wanted:,} runs. Resume to play the rest."
        return [note] if finished < wanted else []


def growth_of(scores: list[CellRegrets], axis: str) -> Estimate:
    """The exponent of one agent's mean regret, from the seeds that all its cells have finished."""
    seeds = functools.reduce(np.intersect1d, (score.seeds for score in scores))
    regrets = np.array([score.regrets[np.isin(score.seeds, seeds)] for score in scores])
    return growth([score.cell.columns()[axis] for score in scores], regrets)


def _join(cell: Cell, pieces: list[Piece]) -> CellRegrets:
    seeds, first = np.unique(np.concatenate([piece.seeds for piece in pieces]), return_index=True)
    curves = np.concatenate([piece.curves for piece in pieces])[first]
    seconds = sum(piece.seconds for piece in pieces)
    warned = dict.fromkeys([*cell.warnings, *(text for piece in pieces for text in piece.warnings)])
    counts = [piece.switches for piece in pieces if piece.switches is not None]
    switches = np.concatenate(counts)[first] if counts else None
    return CellRegrets(cell, seeds, pieces[0].rounds, curves, seconds, tuple(warned), switches)


def _where(cells: list[Cell]) -> str:
    return str(cells[0]) if len(cells) == 1 else f"{cells[0].agent} in {len(cells)} cells"
