"""Which figures a report has, and what their files are called."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import matplotlib as mpl
from matplotlib.figure import Figure

from agents.benchmark.analysis.records import Problem
from agents.benchmark.analysis.regrets import SIZES, RegretBoard
from agents.benchmark.report.plots import overview
from agents.benchmark.report.scaling import scaling
from agents.benchmark.report.style import PRINT, SCREEN, Medium, to_bytes
from hypercube_env.game import describe


class Picture(NamedTuple):
    """``name`` holds none of the user's text. ``title`` says the game, in a safe file name."""

    name: str
    title: str
    figure: Figure


def pictures(board: RegretBoard, medium: Medium = SCREEN) -> Iterator[Picture]:
    for problem in board.rankings():
        figure = overview(board.narrowed(problem.columns()), medium)
        yield Picture(curves_name(board, problem), f"regret-{_title(board, problem)}", figure)
    for axis in SIZES:
        for family in board.families(axis):
            problem = min(
                (score.cell.problem for scores in family.values() for score in scores),
                key=board.manifest.problems().index,
            )
            name = f"scaling-{axis}-{_position(board, problem)}"
            title = f"growth-in-{SIZES[axis]}-{_title(board, problem, axis)}"
            yield Picture(name, title, scaling(board, axis, family, medium))


def for_print(board: RegretBoard) -> dict[str, bytes]:
    with mpl.rc_context({"font.size": PRINT.font}):
        return {each.title: to_bytes(each.figure, "pdf") for each in pictures(board, PRINT)}


def curves_name(board: RegretBoard, problem: Problem) -> str:
    return f"regret-{_position(board, problem)}"


def _position(board: RegretBoard, problem: Problem) -> int:
    """In the whole grid, so that a figure keeps its name as an unfinished sweep fills in."""
    return board.manifest.problems().index(problem) + 1


def _title(board: RegretBoard, problem: Problem, axis: str | None = None) -> str:
    def slug(label: str) -> str:
        return "-".join(re.findall("[a-z0-9]+", label.lower()))[:60] or "adversary"

    alike = [
        each for each in board.manifest.grid()["adversary"] if slug(each) == slug(problem.adversary)
    ]
    place = f"_{alike.index(problem.adversary) + 1}" if alike[0] != problem.adversary else ""
    game = re.sub(
        r"[,= ]+", "", describe(problem.game, axis).replace(", ", "-").removesuffix(" feedback")
    )
    return f"{slug(problem.adversary)}{place}-{game}"
