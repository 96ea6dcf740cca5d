"""What a search found, as users meet it."""

from typing import TYPE_CHECKING, NamedTuple

from agents.benchmark.analysis.records import error_in
from agents.benchmark.analysis.regrets import CellRegrets
from agents.benchmark.formatting import bound_text, interval, number
from agents.benchmark.printout import Line, Printout, Table, as_notes
from agents.benchmark.results import Results, board_of
from hypercube_env.arrays import Floats
from hypercube_env.game import Game, describe

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

LOWER_BOUND = (
    "Each figure is the expected regret on one fixed sequence, measured on seeds that had no part "
    "in finding it. It is a lower bound on the worst case, as the search may have missed worse."
)


class Finding(NamedTuple):
    """One agent's worst sequence. Both arrays have the shape (T, n)."""

    source: str  # the agent whose search found it
    losses: Floats
    choices: Floats  # how likely the agent is to choose each item on it


def found_for(agent: str) -> str:
    """What the results call a sequence."""
    return f"found for {agent}"


class Findings:
    """The worst cases that ``attack`` returns. It prints as a table, also in a notebook.

    Attributes:
        losses: For each agent's label, the array of the shape (horizon, n) on which it did worst.
            That sequence may be one that was found for another agent.
        results: The ``Results`` of every agent on every sequence that was found.
        failures: For each agent that raised an error in the search, the traceback. The other
            agents keep their results.

    >>> from agents.benchmark import attack
    >>> found = attack("uniform", n=1, horizon=20, generations=1, runs=16, seeds=2)
    >>> found.summary().regret_mean.item(), abs(found.losses["uniform"].sum()).item()
    (10.0, 20.0)
    """

    def __init__(
        self, findings: dict[str, Finding], results: Results, failures: dict[str, str]
    ) -> None:
        self._findings, self.results, self.failures = findings, results, failures
        self.losses = {agent: each.losses.copy() for agent, each in findings.items()}

    def summary(self) -> "pd.DataFrame":
        """A DataFrame with the worst regret that was found for each agent, and its 95% interval.

        Its columns are ``agent``, ``regret_mean``, ``ci_low``, ``ci_high`` and the proven
        ``bound``.
        """
        import pandas as pd

        rows = [(each.cell.agent, *each.regret, each.cell.bound) for each, _ in worst_cells(self)]
        columns = ["agent", "regret_mean", "ci_low", "ci_high", "bound"]
        return pd.DataFrame(rows, columns=columns).astype({"bound": float})

    def plot(self) -> "Figure":
        """A matplotlib ``Figure`` of the regrets, the bounds, and the play on each sequence."""
        from agents.benchmark.report.attack_plot import attack_figure

        cases = [(cell, each.losses, each.choices) for cell, each in worst_cells(self)]
        return attack_figure(cases)

    def __repr__(self) -> str:
        from agents.benchmark.screen import as_string

        return as_string(findings_printout(self))

    def _repr_html_(self) -> str:
        from agents.benchmark.report.page import render

        return render("printout.html", parts=findings_printout(self))


def findings_printout(found: Findings) -> Printout:
    rows = [
        [score.label, number(score.regret.mean), interval(score.regret), bound_text(score)]
        for score, _ in worst_cells(found)
    ]
    return [
        Line(f"The worst cases that were found: {describe(game_in(found))}", "bold"),
        Table(["agent", "expected regret", "95% interval", "bound"], rows),
        Line(LOWER_BOUND),
        *as_notes(notes_of(found)),
    ]


def worst_cells(found: Findings) -> list[tuple[CellRegrets, Finding]]:
    """Each agent's measurement on the sequence that was chosen for it beforehand."""
    cells = board_of(found.results).scores
    by_labels = {(each.cell.agent, each.cell.problem.adversary): each for each in cells}
    return [
        (by_labels[key], finding)
        for agent, finding in found._findings.items()
        if (key := (agent, found_for(finding.source))) in by_labels
    ]


def game_in(found: Findings) -> Game:
    return board_of(found.results).manifest.cells[0].problem.game


def notes_of(found: Findings) -> list[str]:
    failed = [
        f"Failed in the search: {who}. {error_in(text)}" for who, text in found.failures.items()
    ]
    return board_of(found.results).notes() + failed
