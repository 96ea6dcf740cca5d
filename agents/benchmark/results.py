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
    """The regrets of a sweep. It comes from ``compare`` or ``load_results``, and prints rankings.

    Each table is a DataFrame. It starts with the columns that name a cell: ``agent``,
    ``adversary``, ``n``, ``horizon``, ``domain`` and ``feedback``. The method's own columns follow,
    and then ``measure``. Then come ``k``, ``loss_range``, ``decision_set``, ``delay`` and
    ``switch_cost``, each only if some game sets it.

    ``ci_low`` and ``ci_high`` are the ends of a 95% interval for the mean, by Student's t. A cell
    with a failed run is left out whole, as the mean of its other runs would be biased.

    >>> from agents.benchmark import compare
    >>> results = compare(["polyexp", "ftl"], "anti-leader", n=1, horizon=100, seeds=4)
    >>> results.differences()[["agent", "best"]].values.tolist()
    [['polyexp', 'polyexp'], ['ftl', 'polyexp']]
    """

    def __init__(self, manifest: Manifest, pieces: list[Piece], failures: list[Failure]) -> None:
        self._board = RegretBoard(manifest, pieces, failures)

    def summary(self) -> "pd.DataFrame":
        """One row for each cell, with these columns.

        - ``runs`` is the number of finished runs.
        - ``regret_mean``, ``ci_low`` and ``ci_high`` are their mean regret and its interval.
        - ``bound`` is the agent's proven bound where it applies, and otherwise NaN.
        - ``seconds`` is the time that all the runs took, without any pretraining.
        - ``warnings`` has the text of the cell's warnings.
        - ``switches`` is the mean of that column of ``runs()``. It comes last, if it is there.
        """
        return _frames().summary(self._board)

    def options(self) -> "pd.DataFrame":
        """``summary()``, and then a column for each option of the agents and the adversaries.

        Options are read from the labels. So this also works for a typed label such as
        ``"polyexp(eta=0.1)"``, and for a stored sweep. A label of your own hides the options. An
        option that an agent and an adversary share gives ``agent_NAME`` and ``adversary_NAME``.
        """
        return _frames().options(self._board)

    def runs(self) -> "pd.DataFrame":
        """One row for each run, with its ``seed``, ``regret`` and ``scale``.

        ``scale`` is what a table's losses were divided by, so ``regret * scale`` is in the table's
        units. A ``mix`` of tables has their scale if they all have the same one. Otherwise it is 1.

        If some game has a cost per switch, the last column is ``switches``. It is the number of
        bits that flipped in the run, and is empty for a game without a cost.
        """
        return _frames().runs(self._board)

    def curves(self) -> "pd.DataFrame":
        """One row for each cell and each of up to 200 rounds, with the regret up to that round.

        The columns are ``round``, ``regret_mean``, ``ci_low`` and ``ci_high``.
        """
        return _frames().curves(self._board)

    def skipped(self) -> "pd.DataFrame":
        """One row for each cell that cannot be played, with the ``reason``."""
        return _frames().skipped(self._board)

    def failures(self) -> "pd.DataFrame":
        """One row for each cell that raised an error, with the ``traceback``."""
        return _frames().failures(self._board)

    def differences(self, against: str | None = None) -> "pd.DataFrame":
        """One row for each cell: its regret minus that of another agent, paired by seed.

        The columns are ``best``, ``difference``, ``ci_low`` and ``ci_high``.

        Args:
            against: The label of the agent to subtract. By default it is each game's best agent.
                With a label, that agent has no rows, and the column ``against`` replaces ``best``.
                The table then also has the ``p_value`` of a two-sided paired t-test. It is 1 if
                the regrets differ only by rounding, and NaN for one seed. ``p_holm`` has Holm's
                correction over all rows that have a p-value.
        """
        if against is None:
            return _frames().differences(self._board)
        agent = one_of("agent", against, self._board.manifest.grid()["agent"])
        return _frames().differences_against(self._board, agent)

    def scores(self) -> "pd.DataFrame":
        """The suite's ``score`` for each cell, with ``ci_low`` and ``ci_high``.

        A run scores 1 minus its regret over that of ``uniform``, which must be among the agents.

        The adversary "overall" is an agent's mean over all adversaries and games. Its row has only
        those fields of the game that they all share. It is NaN if one of its scores is, as for a
        cell that was skipped, failed or is unfinished.

        Where uniform play's regret is not clearly above 0, the scores are NaN, with a warning:

        - Under "sampled" and "expected", that regret must be positive in every run.
        - Under "pseudo" and "dynamic", a run in which it is 0 is left out. That happens if a seed
          gives all subsets one mean.
        - Under all but "dynamic", its whole 95% interval must lie above twice the largest step of
          its mean curve. That takes at least two seeds.
        """
        if not scored_problems(self._board):
            raise ValueError('A score is relative to uniform play. Add "uniform" to the agents.')
        if unclear := unclear_problems(self._board):
            notify(_no_score(self._board, unclear))
        return _frames().scores(self._board)

    def growth(self) -> "pd.DataFrame":
        """One row for each agent and set of games that differ only in n, or only in the horizon.

        ``axis`` says which of the two differs, and ``sizes`` how many values it has. ``exponent``
        is the slope of the mean regret against it, on logarithmic axes. It is NaN unless all the
        means are positive. ``ci_low`` and ``ci_high`` come from the delta method. If a decision set
        or a table changes together with the size, there is no exponent, and a warning says so.
        """
        for axis in SIZES:
            if reason := why_no_growth(self._board, axis):
                notify(reason)
        return _frames().growth(self._board)

    def to_latex(self, ties: bool = False) -> str:
        """The text of a ``tabular`` of mean regrets, with the best in bold. It needs booktabs.

        Labels are set as plain text. A character that pdflatex cannot set is shown by its code.

        Args:
            ties: Whether to also bold each agent whose paired p-value against the best is not
                below 0.05. That p-value is not corrected for many comparisons.
        """
        from agents.benchmark.report.latex import latex_table

        return latex_table(self._board, ties)

    def plot(self, *, x: str | None = None, **columns: Any) -> "Figure":
        """A matplotlib ``Figure`` of mean regret over time, with 95% bands.

        It has a panel for each adversary and game. It has its own style, and ignores your
        matplotlib settings.

        Args:
            x: Draw the final regret against this instead. It is "n", "horizon", "k", "delay",
                "switch_cost", or an option as ``options()`` names it. An agent that lacks the
                option is drawn as a level line.
            **columns: Draw only the cells with these values, as in ``n=[8, 16]``.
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
