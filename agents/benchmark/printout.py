"""What a command prints, and ``print`` too, as plain data. ``screen.py`` lays it out."""

from typing import NamedTuple

from agents.benchmark.analysis.regrets import RegretBoard
from agents.benchmark.formatting import bound_text, duration, interval, number


class Line(NamedTuple):
    text: str
    style: str = ""


class Table(NamedTuple):
    """Labels in the first column, and numbers in the others. If it ``splits``, it goes on below."""

    headings: list[str]
    rows: list[list[str]]
    splits: bool = False


Printout = list[Line | Table]


def rankings(board: RegretBoard) -> Printout:
    parts: Printout = [] if board.scores else [Line("No cell has results.")]
    for problem, scores in board.rankings().items():
        parts.append(Line(f"{problem.adversary}: {board.setting(problem)}", "bold"))
        if best := board.best_subset(problem):
            parts.append(Line(best))
        rows = [
            [
                score.label,
                number(score.regret.mean),
                interval(score.regret),
                *([] if score.switches is None else [number(score.switches.mean())]),
                bound_text(score),
                str(len(score.seeds)),
                duration(score.seconds_per_round),
            ]
            for score in scores
        ]
        switches = [] if scores[0].switches is None else ["switches"]
        headings = ["agent", board.measure.name, "95% interval", *switches, "bound", "runs"]
        parts.append(Table([*headings, "time per round"], rows))
    return parts + as_notes(board.notes())


def as_notes(notes: list[str]) -> Printout:
    return [Line(note, "yellow") for note in notes]
