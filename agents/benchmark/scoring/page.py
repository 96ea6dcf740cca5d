"""The suite's page and files."""

from collections.abc import Iterator
from pathlib import Path

from agents.benchmark.files import write_all
from agents.benchmark.report import csv_of, write_report
from agents.benchmark.report.page import render
from agents.benchmark.report.style import to_bytes
from agents.benchmark.results import board_of
from agents.benchmark.scoring.card import Card, labelled_table, played, subtitle, suite_notes
from agents.benchmark.scoring.scenarios import HORIZON, SCENARIOS


def write_card(card: Card, folder: Path) -> None:
    def files() -> Iterator[tuple[str, bytes]]:
        yield "scores.csv", csv_of(card.scores())
        yield "suite.html", suite_page(card, has_report=True)
        yield "scores.pdf", to_bytes(card.plot(), "pdf")

    write_all(folder, files(), "the suite again with --resume")
    write_report(board_of(card.results), folder)


def suite_page(card: Card, has_report: bool) -> bytes:
    board = board_of(card.results)
    return render(
        "suite.html",
        table=labelled_table(board),
        subtitle=subtitle(board),
        picture=to_bytes(card.plot(), "svg"),
        scenarios={name: SCENARIOS[name] for name in played(board)},
        horizon=HORIZON,
        notes=suite_notes(board),
        manifest=board.manifest,
        versions=board.versions,
        has_report=has_report,
    ).encode()
