"""What the command prints. Users' text goes out as ``Text``, so it is never read as markup."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.table import Table
from rich.text import Text

from agents.benchmark.analysis.regrets import RegretBoard
from agents.benchmark.cli.flags import TABLE_OPTIONS
from agents.benchmark.formatting import (
    bound_text,
    duration,
    interval,
    margin_text,
    number,
    score_text,
    wrapped,
)
from agents.benchmark.results import board_of
from agents.benchmark.scoring.card import labelled_table, subtitle, suite_notes
from agents.benchmark.screen import as_text, console, say
from agents.benchmark.worst.findings import LOWER_BOUND, Findings, game_in, notes_of, worst_cells
from hypercube_env.game import describe
from hypercube_env.messages import Notice

FAILED, MISTAKE, INTERRUPTED = 1, 2, 130  # the exit codes
_HAS_A_FLAG = re.compile(rf"\b({'|'.join(TABLE_OPTIONS)}|loss_range|decision_set|switch_cost)=")


def complain(kind: str, message: str) -> None:
    """One line. The library's messages name Python's options, so add the flags that match."""
    flags = dict.fromkeys(
        f"--{option.replace('_', '-')}" for option in _HAS_A_FLAG.findall(message)
    )
    hint = f" (Here: {', '.join(flags)}.)" if flags else ""
    line = " ".join(message.split("\n"))
    say(f"{kind}: {line}{hint}", "red" if kind == "error" else "yellow", stderr=True)


@contextmanager
def plain_warnings() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("always", Notice)
        warnings.showwarning = lambda message, *_, **__: complain("warning", str(message))
        yield


def show_table(headings: list[str], rows: list[list[Any]], numbers: bool = False) -> None:
    screen = console()
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)

    def label(text: str, width: int) -> Text:
        """rich would fold it anywhere, also inside a number."""
        return Text("\n".join(wrapped(as_text(text, screen).plain, width)))

    for at, heading in enumerate(headings):
        side: Any = "right" if numbers and at else "left"
        table.add_column(
            label(heading, 15), justify=side, overflow="fold", no_wrap=numbers and not at
        )
    for first, *rest in rows:
        name = label(first, max(screen.width - 60, 20)) if numbers else as_text(first, screen)
        table.add_row(name, *(as_text(str(cell), screen) for cell in rest))
    screen.print(table)
    screen.print()


def show_results(board: RegretBoard) -> None:
    for problem, scores in board.rankings().items():
        say(f"{problem.adversary}: {board.setting(problem)}", "bold")
        if best := board.best_subset(problem):
            say(best)
        rows = [
            [
                score.label,
                number(score.regret.mean),
                interval(score.regret),
                *([] if score.switches is None else [number(score.switches.mean())]),
                bound_text(score),
                len(score.seeds),
                duration(score.seconds_per_round),
            ]
            for score in scores
        ]
        switches = [] if scores[0].switches is None else ["switches"]
        headings = ["agent", board.measure.name, "95% interval", *switches, "bound", "runs"]
        show_table([*headings, "time per round"], rows, numbers=True)
    _show_notes(board, board.notes())


def show_scores(board: RegretBoard) -> None:
    """A column for each agent, in as many tables as the screen needs."""
    say(f"Suite {subtitle(board)}: scores with half their 95% intervals", "bold")
    say("A score is 1 - dynamic regret / uniform play's: 0 for coin flips, and at most 1.")
    table, at_once = labelled_table(board), max((console().width - 20) // 15, 1)
    for start in range(0, len(table), at_once):
        agents = list(table)[start : start + at_once]
        rows = [
            [
                name,
                *(
                    f"{score_text(table[a][name].mean)} {margin_text(table[a][name])}"
                    for a in agents
                ),
            ]
            for name in table[agents[0]]
        ]
        show_table(["scenario", *agents], rows, numbers=True)
    _show_notes(board, suite_notes(board))


def show_findings(found: Findings) -> None:
    say(f"The worst cases that were found: {describe(game_in(found))}", "bold")
    rows = [
        [
            score.label,
            number(score.regret.mean),
            interval(score.regret),
            bound_text(score),
        ]
        for score, _ in worst_cells(found)
    ]
    show_table(["agent", "expected regret", "95% interval", "bound"], rows, numbers=True)
    say(LOWER_BOUND)
    _show_failures(found.failures.items())
    _show_notes(board_of(found.results), notes_of(found))


def _show_notes(board: RegretBoard, notes: list[str]) -> None:
    _show_failures(board.failures)
    for note in notes:
        say(note, "yellow")


def _show_failures(failures: Iterable[tuple[object, str]]) -> None:
    for cell, traceback in failures:
        say(f"{cell} failed:", "red", stderr=True)
        for line in traceback.splitlines():
            say(line, stderr=True)
