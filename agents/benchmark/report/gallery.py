"""Which figures a report has, and what their files are called."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import matplotlib as mpl
from matplotlib.figure import Figure

from agents.benchmark.analysis.records import Match
from agents.benchmark.analysis.regrets import SIZES, RegretBoard
from agents.benchmark.report.plots import overview
from agents.benchmark.report.scaling import scaling
from agents.benchmark.report.style import PRINT, SCREEN, Medium, to_bytes


class Picture(NamedTuple):
    """``name`` holds none of the user's text. ``title`` says the game, in a safe file name."""

    name: str
    title: str
    figure: Figure


def pictures(board: RegretBoard, medium: Medium = SCREEN) -> Iterator[Picture]:
    for match in board.rankings():
        figure = overview(board.narrowed(match._asdict()), medium)
        yield Picture(curves_name(board, match), f"regret-{_title(board, match)}", figure)
    for axis in SIZES:
        for family in board.families(axis):
            match = min(
                (score.cell.match for scores in family.values() for score in scores),
                key=board.manifest.matches().index,
            )
            name = f"scaling-{axis}-{_position(board, match)}"
            title = f"growth-in-{SIZES[axis]}-{_title(board, match, axis)}"
            yield Picture(name, title, scaling(board, axis, family, medium))


def for_print(board: RegretBoard) -> dict[str, bytes]:
    with mpl.rc_context({"font.size": PRINT.font}):
        return {each.title: to_bytes(each.figure, "pdf") for each in pictures(board, PRINT)}


def curves_name(board: RegretBoard, match: Match) -> str:
    return f"regret-{_position(board, match)}"


def _position(board: RegretBoard, match: Match) -> int:
    """In the whole grid, so that a figure keeps its name as an unfinished sweep fills in."""
    return board.manifest.matches().index(match) + 1


def _title(board: RegretBoard, match: Match, axis: str | None = None) -> str:
    def slug(label: str) -> str:
        return "-".join(re.findall("[a-z0-9]+", label.lower()))[:60] or "adversary"

    alike = [
        each for each in board.manifest.grid()["adversary"] if slug(each) == slug(match.adversary)
    ]
    place = f"_{alike.index(match.adversary) + 1}" if alike[0] != match.adversary else ""
    game = re.sub(
        r"[,= ]+", "", match.setting_without(axis).replace(", ", "-").removesuffix(" feedback")
    )
    return f"{slug(match.adversary)}{place}-{game}"
