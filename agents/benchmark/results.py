"""What a comparison found, as users meet it."""

from typing import TYPE_CHECKING, Any

from agents.benchmark.analysis.options import Panel, panels_along
from agents.benchmark.analysis.records import Failure, Manifest, Piece, Problem
from agents.benchmark.analysis.regrets import SIZES, RegretBoard
from agents.benchmark.analysis.scores import scored_problems, unclear_problems
from agents.benchmark.analysis.sizes import why_no_growth
from agents.benchmark.printout import rankings
from hypercube_env.legacy.pickles import Upgradable
from hypercube_env.messages import counted, listing, notify
from hypercube_env.options import one_of

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Results(Upgradable):
    """Comes from ``compare`` and ``load_results``. Every table starts with the columns of a cell:
    agent, adversary, n, horizon, domain and feedback. A game's other fields go last, if set.

    A cell with a failed run is left out whole, as the mean of its other runs would be biased.
    """

    def __init__(self, manifest: Manifest, pieces: list[Piece], failures: list[Failure]) -> None:
        self._board = RegretBoard(manifest, pieces, failures)

    def summary(self) -> "pd.DataFrame":
        """One row per cell: mean regret, its 95% interval, the bound, the time and warnings."""
        return _frames().summary(self._board)

    def options(self) -> "pd.DataFrame":
        """``summary()``, and a column for each option in the labels of agents and adversaries."""
        return _frames().options(self._board)

    def runs(self) -> "pd.DataFrame":
        """One row per run. ``regret * scale`` is in the units of a replayed table."""
        return _frames().runs(self._board)

    def curves(self) -> "pd.DataFrame":
        """One row for each cell and kept round: the mean regret so far, and its 95% interval."""
        return _frames().curves(self._board)

    def skipped(self) -> "pd.DataFrame":
        """The cells that cannot be played, with the reason."""
        return _frames().skipped(self._board)

    def failures(self) -> "pd.DataFrame":
        """The cells in which an agent or an adversary raised, with the traceback."""
        return _frames().failures(self._board)

    def differences(self, against: str | None = None) -> "pd.DataFrame":
        """One row per cell: its regret minus that of its game's best agent, paired by seed.

        With ``against``, it is each other agent minus the one of that label. The table then has
        the ``p_value`` of a paired t-test, and ``p_holm``, which is corrected over all its rows.
        """
        if against is None:
            return _frames().differences(self._board)
        agent = one_of("agent", against, self._board.manifest.grid()["agent"])
        return _frames().differences_against(self._board, agent)

    def scores(self) -> "pd.DataFrame":
        """The suite's score, 1 - regret / uniform play's, for each cell and "overall".

        It needs ``uniform`` among the agents. It is NaN where that has no clear regret.
        """
        if not scored_problems(self._board):
            raise ValueError('A score is relative to uniform play. Add "uniform" to the agents.')
        if unclear := unclear_problems(self._board):
            notify(_no_score(self._board, unclear))
        return _frames().scores(self._board)

    def growth(self) -> "pd.DataFrame":
        """The fitted exponent of each agent's mean regret, in ``n`` and in ``horizon``."""
        for axis in SIZES:
            if reason := why_no_growth(self._board, axis):
                notify(reason)
        return _frames().growth(self._board)

    def to_latex(self, ties: bool = False) -> str:
        """A ``tabular`` of mean regrets with the best in bold. It needs the package booktabs.

        With ``ties``, those that a paired t-test cannot tell from the best are in bold too.
        """
        from agents.benchmark.report.latex import latex_table

        return latex_table(self._board, ties)

    def plot(self, *, x: str | None = None, **columns: Any) -> "Figure":
        """Mean regret over time, with 95% bands: one panel for each adversary and game.

        With ``x``, it is the final regret against that option, or against n, horizon, k, delay
        or switch_cost.
        Any column of a cell narrows it, as in ``plot(adversary="switching", n=[8, 16])``.
        """
        from agents.benchmark.report import option_plots, plots, style

        board = self._board.narrowed(columns)
        with style.own_style():
            if x is None:
                return plots.overview(board)
            return option_plots.against(board, x, _all_panels(board, x), style.SCREEN)

    def __repr__(self) -> str:
        from agents.benchmark.screen import as_string

        return as_string(rankings(self._board))

    def _repr_html_(self) -> str:
        from agents.benchmark.report.page import notebook_view

        return notebook_view(self._board)


def board_of(results: Results) -> RegretBoard:
    """What the report and the command line read."""
    return results._board


def _no_score(board: RegretBoard, unclear: list[Problem]) -> str:
    adversaries = listing(dict.fromkeys(problem.adversary for problem in unclear))
    way_on = (
        'Pass measure="dynamic", as the suite does.'
        if board.measure.fixed
        else "No subset is better than another there, so leave that game out."
    )
    return (
        f"Uniform play's {board.measure.name} is not clearly above 0 against {adversaries}. So the "
        f"scores there and overall are NaN. {way_on}"
    )


def _all_panels(board: RegretBoard, axis: str) -> list[Panel]:
    panels = panels_along(board, axis)
    if reason := why_no_growth(board, axis):
        notify(reason)
    drawn = sum(len(each) for panel in panels for each in (panel.levels, *panel.lines.values()))
    if panels and (left := len(board.scores) - drawn):
        notify(
            f"The figure leaves out {counted(left, 'cell')} with no {axis} given. To draw a "
            "default value, spell it out in the spec."
        )
    return panels


def _frames() -> Any:
    from agents.benchmark.analysis import frames

    return frames
