"""Lines and progress on the screen. Users' text goes out as ``Text``, and never as markup."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.text import Text

from agents.benchmark.formatting import printable

_PIPED_WIDTH = 200
_IN_ASCII = {"µ": "u", "\u2013": "-", "±": "+-"}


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
    screen.print(as_text(message, screen, style), soft_wrap=True)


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
