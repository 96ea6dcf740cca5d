"""Lines, tables and progress on the screen. Users' text goes out as ``Text``, never as markup."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from agents.benchmark.formatting import printable, wrapped
from agents.benchmark.printout import Line, Printout

_PIPED_WIDTH = 200
_IN_ASCII = {"µ": "u", "\u2013": "-", "±": "+-"}


class _Screen(Console):
    def on_broken_pipe(self) -> None:
        """The reader has left, as ``head`` does. rich would exit, with files still to write."""
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), self.file.fileno())


def console(stderr: bool = False) -> Console:
    return _widened(_Screen(stderr=stderr, highlight=False))


def _widened(screen: Console) -> Console:
    if not screen.is_terminal:
        screen.width = max(screen.width, _PIPED_WIDTH)
    return screen


def say(message: str, style: str = "", stderr: bool = False) -> None:
    screen = console(stderr)
    screen.print(as_text(message, screen, style), soft_wrap=True)


def show(printout: Printout, screen: Console | None = None) -> None:
    screen = screen or console()
    for part in printout:
        if isinstance(part, Line):
            screen.print(as_text(part.text, screen, part.style), soft_wrap=True)
            continue
        columns = len(part.headings)
        at_once = max((screen.width - 20) // 15, 1) if part.splits else columns
        for start in range(1, columns, at_once):
            head, *rows = (
                [row[0], *row[start : start + at_once]] for row in (part.headings, *part.rows)
            )
            show_table(head, rows, screen, numbers=True)


def as_string(printout: Printout) -> str:
    """What ``show`` prints, without colours. A notebook counts as a pipe."""
    screen = Console(highlight=False, color_system=None, force_jupyter=False)
    with _widened(screen).capture() as captured:
        show(printout, screen)
    return "\n".join(line.rstrip() for line in captured.get().splitlines()).rstrip()


def show_table(
    headings: list[str], rows: list[list[str]], screen: Console | None = None, numbers: bool = False
) -> None:
    screen = screen or console()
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
        table.add_row(name, *(as_text(cell, screen) for cell in rest))
    screen.print(table)
    screen.print()


@contextmanager
def progress_bar(unit: str) -> Iterator[Callable[[int, int], None]]:
    columns = (BarColumn(), MofNCompleteColumn(), unit, TimeElapsedColumn())
    screen = console(stderr=True)
    # In older releases of rich, a disabled bar prints a line.
    screen.quiet = not (screen.is_terminal or screen.is_jupyter)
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


def as_text(text: str, screen: Console, style: str = "") -> Text:
    """With a stand-in for each character that the output's code page lacks."""

    def shown(character: str) -> str:
        known = character.encode(screen.encoding, "ignore")
        return character if known else _IN_ASCII.get(character, ascii(character)[1:-1])

    return Text("".join(map(shown, printable(text))), style)
