"""The files of a search: its sequences, its table and its page."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd

from agents.benchmark.files import write_all
from agents.benchmark.report import csv_of, write_report
from agents.benchmark.report.attack_plot import regrets_figure, sequence_figure
from agents.benchmark.report.page import render
from agents.benchmark.report.style import to_bytes
from agents.benchmark.results import board_of
from agents.benchmark.worst.findings import (
    LOWER_BOUND,
    Finding,
    Findings,
    game_in,
    notes_of,
    worst_cells,
)
from hypercube_env.game import describe

_AGAIN = "the search again with --resume"


def write_sequences(findings: dict[str, Finding], folder: Path) -> None:
    def files() -> Iterator[tuple[str, bytes]]:
        for agent, name in table_names(findings).items():
            table = pd.DataFrame(findings[agent].losses).add_prefix("item ")
            yield name, table.to_csv(index=False, lineterminator="\n").encode()

    write_all(folder, files(), _AGAIN)


def table_names(agents: Iterable[str]) -> dict[str, str]:
    """A label may be any text, so each name keeps only its letters and digits."""
    return {
        agent: f"sequences/{at}-{'-'.join(re.findall('[A-Za-z0-9]+', agent))[:60] or 'agent'}.csv"
        for at, agent in enumerate(agents, 1)
    }


def write_page(found: Findings, folder: Path) -> None:
    def files() -> Iterator[tuple[str, bytes]]:
        yield "worst.csv", csv_of(found.summary())
        yield "attack.html", _page(found).encode()
        yield "attack.png", to_bytes(found.plot(), "png")

    write_all(folder, files(), _AGAIN)
    write_report(board_of(found.results), folder)


def _page(found: Findings) -> str:
    board, names, cells = board_of(found.results), table_names(found.losses), worst_cells(found)
    cases = [
        {
            "score": score,
            "source": finding.source,
            "table": names[score.cell.agent],
            "replay": board.manifest.replays.get(score.cell.agent),
            "picture": to_bytes(sequence_figure(score, finding.losses, finding.choices), "svg"),
        }
        for score, finding in cells
    ]
    return render(
        "attack.html",
        setting=describe(game_in(found)),
        lower_bound=LOWER_BOUND,
        notes=notes_of(found),
        picture=to_bytes(regrets_figure([score for score, _ in cells]), "svg"),
        cases=cases,
        manifest=board.manifest,
        versions=board.versions,
    )
