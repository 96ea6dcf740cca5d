"""Which figures a report has, and what their files are called."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from matplotlib.figure import Figure

from agents.benchmark.analysis.options import Panel, friction_axes, option_names, panels_along
from agents.benchmark.analysis.records import Problem
from agents.benchmark.analysis.regrets import SIZES, RegretBoard
from agents.benchmark.formatting import with_set_renamed
from agents.benchmark.report.option_plots import against
from agents.benchmark.report.plots import overview
from agents.benchmark.report.scaling import scaling
from agents.benchmark.report.style import PRINT, SCREEN, Medium, own_style, to_bytes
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
    for at, (name, panel) in enumerate(_numeric_panels(board), start=1):
        title = f"against-{_slug(name)}-{at}-{_slug(panel.adversary)}"
        yield Picture(f"option-{at}", title, against(board, name, [panel], medium))


def _numeric_panels(board: RegretBoard) -> Iterator[tuple[str, Panel]]:
    """Those in which some agent has several numbers for an option, a delay or a cost."""
    for name in [*option_names(board), *friction_axes(board)]:
        for panel in panels_along(board, name):
            if panel.is_numeric and any(len(line) > 1 for line in panel.lines.values()):
                yield name, panel


def for_print(board: RegretBoard) -> dict[str, bytes]:
    with own_style(PRINT.font):
        return {each.title: to_bytes(each.figure, "pdf") for each in pictures(board, PRINT)}


def curves_name(board: RegretBoard, problem: Problem) -> str:
    return f"regret-{_position(board, problem)}"


def _position(board: RegretBoard, problem: Problem) -> int:
    """In the whole grid, so that a figure keeps its name as an unfinished sweep fills in."""
    return board.manifest.problems().index(problem) + 1


def _title(board: RegretBoard, problem: Problem, axis: str | None = None) -> str:
    sets = [each for each in board.manifest.grid()["decision_set"] if each]
    game = with_set_renamed(problem.game, lambda name: _unique_slug(name, sets))
    setting = describe(game, axis).removesuffix(" feedback").replace(", ", "-")
    adversary = _unique_slug(problem.adversary, board.manifest.grid()["adversary"])
    return f"{adversary}-{re.sub('[,= ]+', '', setting)}"


def _unique_slug(label: str, labels: list[str]) -> str:
    place = [each for each in labels if _slug(each) == _slug(label)].index(label)
    return f"{_slug(label)}_{place + 1}" if place else _slug(label)


def _slug(label: str) -> str:
    return "-".join(re.findall("[a-z0-9]+", label.lower()))[:60] or "adversary"
