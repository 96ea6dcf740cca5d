"""What the command prints: results, warnings and errors."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from agents.benchmark.analysis.regrets import RegretBoard
from agents.benchmark.cli.flags import TABLE_OPTIONS
from agents.benchmark.printout import rankings
from agents.benchmark.results import board_of
from agents.benchmark.scoring.card import scores_printout
from agents.benchmark.screen import say, show
from agents.benchmark.worst.findings import Findings, findings_printout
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


def show_results(board: RegretBoard) -> None:
    show(rankings(board))
    _show_failures(board.failures)


def show_scores(board: RegretBoard) -> None:
    show(scores_printout(board))
    _show_failures(board.failures)


def show_findings(found: Findings) -> None:
    show(findings_printout(found))
    _show_failures([*found.failures.items(), *board_of(found.results).failures])


def _show_failures(failures: Iterable[tuple[object, str]]) -> None:
    for cell, traceback in failures:
        say(f"{cell} failed:", "red", stderr=True)
        for line in traceback.splitlines():
            say(line, stderr=True)
