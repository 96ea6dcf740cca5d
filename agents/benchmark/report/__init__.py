"""Turns results into files for people: tables, figures and a page."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from agents.benchmark.analysis import frames
from agents.benchmark.analysis.regrets import RegretBoard
from agents.benchmark.files import write_all
from agents.benchmark.formatting import for_spreadsheet, shell_line
from agents.benchmark.report.gallery import for_print, pictures
from agents.benchmark.report.latex import HEAD, latex_table
from agents.benchmark.report.page import report_page
from agents.benchmark.report.plots import overview
from agents.benchmark.report.style import own_style, to_bytes
from hypercube_env.messages import notify


def write_report(board: RegretBoard, folder: Path) -> None:
    """The tables come first, so that no trouble with a figure can cost them."""
    command = shell_line(["hypercube-olo", "report", str(folder)])
    write_all(folder, _files(board, folder), command)


def _files(board: RegretBoard, folder: Path) -> Iterator[tuple[str, bytes]]:
    yield "summary.csv", csv_of(frames.summary(board))
    yield "runs.csv", csv_of(frames.runs(board))
    if (tex := folder / "table.tex").is_file() and not tex.read_bytes().startswith(HEAD.encode()):
        notify(f"{tex} is not a table of ours, so it is left as it is.")
    else:
        yield "table.tex", latex_table(board).encode()
    with own_style():
        svgs = {each.name: to_bytes(each.figure, "svg") for each in pictures(board)}
        png = to_bytes(overview(board), "png")
    yield "regret.png", png
    yield from ((f"figures/{name}.svg", svg) for name, svg in svgs.items())
    yield from ((f"figures/{title}.pdf", pdf) for title, pdf in for_print(board).items())
    yield "report.html", report_page(board, svgs).encode()


def csv_of(frame: pd.DataFrame) -> bytes:
    for column in frame.columns.intersection(["agent", "adversary", "warnings", "decision_set"]):
        frame[column] = frame[column].map(for_spreadsheet, na_action="ignore")
    return frame.to_csv(index=False, lineterminator="\n").encode()
