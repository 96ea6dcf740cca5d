"""The score: 1 - an agent's regret / uniform play's, run by run. The suite has it too."""

from collections.abc import Sequence

import numpy as np

from agents.benchmark.analysis.records import Problem
from agents.benchmark.analysis.regrets import CellRegrets, RegretBoard
from agents.benchmark.analysis.statistics import ROUNDING, Estimate, estimate
from agents.benchmark.measures import Measure
from hypercube_env.arrays import Array, Floats

OVERALL = "overall"

# For each agent, the best first: its score in each problem, and under None the mean of those.
Scores = dict[str, dict[Problem | None, Estimate]]


def scores_in(board: RegretBoard, problems: Sequence[Problem]) -> Scores:
    """NaN where the agent or uniform play has not finished, and in ``unclear_problems``."""
    unclear, missing = unclear_problems(board), np.full(board.manifest.seeds, np.nan)
    regrets = {
        (each.cell.agent, each.cell.problem): each.regrets
        for each in _finished(board)
        if each.cell.problem not in unclear
    }
    uniform = np.array([regrets.get((board.manifest.uniform or "", p), missing) for p in problems])
    # A seed may draw equal means for all subsets. Its run has no score, as 0 / 0 is none.
    counts = ~(uniform <= ROUNDING)
    table = {}
    for agent in board.manifest.grid()["agent"]:
        own = np.array([regrets.get((agent, each), missing) for each in problems])
        runs = 1 - own / np.where(counts, uniform, np.nan)
        by_problem = [estimate(row[kept]) for row, kept in zip(runs, counts, strict=True)]
        overall = estimate(np.mean(list(map(_for_all_seeds, runs, counts)), axis=0))
        table[agent] = dict(zip([None, *problems], [overall, *by_problem], strict=True))
    return dict(
        sorted(table.items(), key=lambda row: np.nan_to_num(-row[1][None].mean, nan=np.inf))
    )


def scored_problems(board: RegretBoard) -> list[Problem]:
    """Those that uniform play can play. A grid may also hold games that nobody can."""
    cells, uniform = board.manifest.cells, board.manifest.uniform
    return [cell.problem for cell in cells if cell.agent == uniform and not cell.skipped]


def unclear_problems(board: RegretBoard) -> list[Problem]:
    """Where uniform play's regret is not clearly above 0, so that nothing can be divided by it."""
    uniform = (each for each in _finished(board) if each.cell.agent == board.manifest.uniform)
    return [each.cell.problem for each in uniform if not _is_clear(each, board.measure)]


def _is_clear(uniform: CellRegrets, measure: Measure) -> bool:
    """Against a fixed subset, regret also falls. What is left may be luck, or the last round's."""
    is_positive = uniform.regrets > ROUNDING
    if not (is_positive.any() if measure.on_means else is_positive.all()):
        return False
    largest_step = abs(np.diff(uniform.curves.mean(0), prepend=0)).max()
    return not measure.fixed or bool(uniform.regret.low > 2 * largest_step)


def _for_all_seeds(scores: Floats, counts: Array) -> Floats:
    """A number for each seed, with the mean of those that count, and the delta method's error."""
    if counts.all():
        return scores
    mean = scores[counts].mean()
    return np.where(counts, mean + (scores - mean) / counts.mean(), mean)


def _finished(board: RegretBoard) -> list[CellRegrets]:
    return [each for each in board.scores if len(each.seeds) == board.manifest.seeds]
