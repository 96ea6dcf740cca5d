"""What the command prints. Users' text goes out as ``Text``, so it is never read as markup."""

import os
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from agents.benchmark.analysis.regrets import OVER, RegretBoard
from agents.benchmark.cli.flags import TABLE_OPTIONS
from agents.benchmark.formatting import (
    duration,
    interval,
    margin_text,
    number,
    printable,
    score_text,
    wrapped,
)
from agents.benchmark.scoring.card import labelled_table, subtitle, suite_notes
from hypercube_env.messages import Notice

_PIPED_WIDTH = 200
_IN_ASCII = {"µ": "u", "\u2013": "-", "±": "+-"}
_HAS_A_FLAG = re.compile(rf"\b({'|'.join(TABLE_OPTIONS)}|loss_range|decision_set|switch_cost)=")


class _Screen(Console):
    def on_broken_pipe(self) -> None:
        """The reader has left, as ``head`` does. rich would exit, with files still to write."""
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), self.file.fileno())


def console(stderr: bool = False) -> Console:
    screen = _Screen(stderr=stderr, highlight=False)
    if not screen.is_terminal:
        screen.width = max(screen.width, _PIPED_WIDTH)
    return screen


def say(message: str, style: str = "", stderr: bool = False) -> None:
    screen = console(stderr)
    screen.print(_text(message, screen, style), soft_wrap=True)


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


@contextmanager
def progress_bar(unit: str) -> Iterator[Callable[[int, int], None]]:
    columns = (BarColumn(), MofNCompleteColumn(), unit, TimeElapsedColumn())
    screen = console(stderr=True)
    screen.quiet = not screen.is_terminal  # in older releases of rich, a disabled bar prints a line
    with Progress(*columns, console=screen, transient=True, disable=screen.quiet) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def progress_lines(unit: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal. In a pipe or a log, where that would not show, a line per tenth."""
    if console(stderr=True).is_terminal:
        with progress_bar(unit) as progress:
            yield progress
        return
    shown: set[int] = set()

    def report(done: int, total: int) -> None:
        if (tenth := 10 * done // total) not in shown:
            shown.add(tenth)
            say(f"Played {done:,} of {total:,} {unit}.", stderr=True)

    yield report


def show_table(headings: list[str], rows: list[list[Any]], numbers: bool = False) -> None:
    screen = console()
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)

    def label(text: str, width: int) -> Text:
        """rich would fold it anywhere, also inside a number."""
        return Text("\n".join(wrapped(_text(text, screen).plain, width)))

    for at, heading in enumerate(headings):
        side: Any = "right" if numbers and at else "left"
        table.add_column(
            label(heading, 15), justify=side, overflow="fold", no_wrap=numbers and not at
        )
    for first, *rest in rows:
        name = label(first, max(screen.width - 60, 20)) if numbers else _text(first, screen)
        table.add_row(name, *(_text(str(cell), screen) for cell in rest))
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
                number(score.cell.bound) + OVER * score.is_over_bound,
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


def _show_notes(board: RegretBoard, notes: list[str]) -> None:
    for cell, traceback in board.failures:
        say(f"{cell} failed:", "red", stderr=True)
        for line in traceback.splitlines():
            say(line, stderr=True)
    for note in notes:
        say(note, "yellow")


def _text(text: str, screen: Console, style: str = "") -> Text:
    """With a stand-in for each character that the output's code page lacks."""

    def shown(character: str) -> str:
        known = character.encode(screen.encoding, "ignore")
        return character if known else _IN_ASCII.get(character, ascii(character)[1:-1])

    return Text("".join(map(shown, printable(text))), style)
