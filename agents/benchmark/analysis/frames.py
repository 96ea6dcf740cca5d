"""A sweep's regrets as DataFrames. ``Results`` says what each one holds."""

from typing import Any

import numpy as np
import pandas as pd

from agents.benchmark.analysis.options import option_names, option_of
from agents.benchmark.analysis.records import Cell
from agents.benchmark.analysis.regrets import SIZES, CellRegrets, RegretBoard, growth_of
from agents.benchmark.analysis.scores import OVERALL, scored_problems, scores_in
from agents.benchmark.analysis.statistics import estimate, holm
from hypercube_env.arrays import Array
from hypercube_env.game import DEFAULTS, OPTIONAL


def summary(board: RegretBoard) -> pd.DataFrame:
    rows = [
        (
            each.cell,
            len(each.seeds),
            *each.regret,
            each.cell.bound,
            each.seconds,
            " ".join(board.warnings_of(each)),
        )
        for each in board.scores
    ]
    columns = ("runs", "regret_mean", "ci_low", "ci_high", "bound", "seconds", "warnings")
    frame = _frame(board, rows, *columns).astype({"bound": float})
    if board.has("switch_cost"):
        frame["switches"] = [_switches(each).mean() for each in board.scores]
    return frame


def options(board: RegretBoard) -> pd.DataFrame:
    frame = summary(board)
    for column, (side, option) in option_names(board).items():
        frame[column] = [option_of(each.cell, side, option) for each in board.scores]
    return frame


def runs(board: RegretBoard) -> pd.DataFrame:
    rows = [
        (each.cell, seed, regret, board.scale(each.cell.problem) or 1.0)
        for each in board.scores
        for seed, regret in zip(each.seeds, each.regrets, strict=True)
    ]
    frame = _frame(board, rows, "seed", "regret", "scale")
    if board.has("switch_cost"):
        counts = [count for each in board.scores for count in _switches(each)]
        frame["switches"] = pd.array(counts, "Int64")
    return frame


def curves(board: RegretBoard) -> pd.DataFrame:
    rows = [
        (each.cell, *point)
        for each in board.scores
        for point in zip(each.rounds, *estimate(each.curves.T), strict=True)
    ]
    return _frame(board, rows, "round", "regret_mean", "ci_low", "ci_high")


def differences(board: RegretBoard) -> pd.DataFrame:
    rows = [
        (each.cell, best.cell.agent, *(each.gap_to(best) or [np.nan] * 3))
        for best, *others in board.rankings().values()
        for each in (best, *others)
    ]
    return _frame(board, rows, "best", "difference", "ci_low", "ci_high")


def differences_against(board: RegretBoard, agent: str) -> pd.DataFrame:
    theirs = {each.cell.problem: each for each in board.scores if each.cell.agent == agent}

    def compared(score: CellRegrets) -> list[Any]:
        other = theirs.get(score.cell.problem)
        gap = other and score.gap_to(other)
        return [*gap, score.p_value_against(other)] if other and gap else [np.nan] * 4

    others = [each for each in board.scores if each.cell.agent != agent]
    numbers = np.array(list(map(compared, others))).reshape(-1, 4)
    rows = [
        (each.cell, agent, *values, corrected)
        for each, values, corrected in zip(others, numbers, holm(numbers[:, -1]), strict=True)
    ]
    return _frame(board, rows, "against", "difference", "ci_low", "ci_high", "p_value", "p_holm")


def scores(board: RegretBoard) -> pd.DataFrame:
    problems = scored_problems(board)
    rows = [
        (Cell(agent, problem or problems[0]), *score)
        for agent, own in scores_in(board, problems).items()
        for problem, score in own.items()
    ]
    frame = _frame(board, rows, "score", "ci_low", "ci_high")
    is_overall = frame.index % (len(problems) + 1) == 0
    # An overall row keeps only those fields of the game that all problems share.
    for field in frame.columns.intersection(list(DEFAULTS)):
        if frame[field].nunique(dropna=False) > 1:
            values = frame[field].astype("Int64") if frame[field].dtype == int else frame[field]
            frame[field] = values.mask(is_overall)
    frame.loc[is_overall, "adversary"] = OVERALL
    return frame


def growth(board: RegretBoard) -> pd.DataFrame:
    rows = [
        (scores[0].cell, axis, len(scores), *growth_of(scores, axis))
        for axis in SIZES
        for family in board.families(axis)
        for scores in family.values()
    ]
    frame = _frame(board, rows, "axis", "sizes", "exponent", "ci_low", "ci_high")
    for axis in SIZES:
        frame[axis] = frame[axis].astype("Int64").mask(frame.axis == axis)
    return frame


def skipped(board: RegretBoard) -> pd.DataFrame:
    return _frame(
        board, [(cell, cell.skipped) for cell in board.manifest.cells if cell.skipped], "reason"
    )


def failures(board: RegretBoard) -> pd.DataFrame:
    return _frame(board, board.failures, "traceback")


def _switches(score: CellRegrets) -> Array:
    """NaN in a game without a cost per switch, where they are not counted."""
    return np.full(len(score.seeds), np.nan) if score.switches is None else score.switches


def _frame(board: RegretBoard, rows: list[Any], *columns: str) -> pd.DataFrame:
    records = [(*cell.columns().values(), *values) for cell, *values in rows]
    frame = pd.DataFrame(records, columns=[*board.manifest.grid(), *columns])
    frame["measure"] = board.manifest.measure
    for field in OPTIONAL:  # these go last, and only if a cell has them
        values = frame.pop(field)
        if board.has(field):
            frame[field] = values.astype("Int64") if field == "k" else values
    return frame
