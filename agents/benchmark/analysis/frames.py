"""A sweep's regrets as DataFrames. ``Results`` says what each one holds."""

from typing import Any

import numpy as np
import pandas as pd

from agents.benchmark.analysis.options import option_names, option_of
from agents.benchmark.analysis.regrets import SIZES, CellRegrets, RegretBoard, growth_of
from agents.benchmark.analysis.statistics import estimate
from hypercube_env.arrays import Array
from hypercube_env.game import OPTIONAL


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
