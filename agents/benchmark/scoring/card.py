"""From the suite's regrets to scores."""

from typing import TYPE_CHECKING

from agents.benchmark.analysis.regrets import MARK, RegretBoard
from agents.benchmark.analysis.scores import OVERALL, scores_in
from agents.benchmark.analysis.statistics import Estimate
from agents.benchmark.formatting import margin_text, score_text
from agents.benchmark.printout import Line, Printout, Table, as_notes
from agents.benchmark.results import Results, board_of
from agents.benchmark.scoring.scenarios import SCENARIOS, VERSION
from hypercube_env.messages import counted

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

BUILT_IN = " (built in)"  # after a name of ours that the user has given to another agent

ByScenario = dict[str, dict[str, Estimate]]


class Card:
    """The scores that ``suite`` returns. It prints as a table, also in a notebook.

    Coin flips score 0, and a player who knows each round's expected losses scores 1.

    Attributes:
        results: The ``Results`` with the dynamic regrets behind the scores.

    >>> from agents.benchmark import suite
    >>> card = suite(seeds=2, baselines=False, scenarios="noisy")
    >>> card.scores()[["agent", "scenario", "score"]].values.tolist()
    [['uniform', 'overall', 0.0], ['uniform', 'noisy', 0.0]]
    """

    def __init__(self, results: Results) -> None:
        self.results = results

    def scores(self) -> "pd.DataFrame":
        """A DataFrame of the mean scores with their 95% intervals, the best agent first.

        Its columns are ``agent``, ``scenario``, ``score``, ``ci_low`` and ``ci_high``. The scenario
        "overall" is the mean of the others. It is NaN if any of them was skipped or failed. If only
        some scenarios were asked for, all agents are averaged over those alone. A last column
        ``scenarios`` then says how many, as in "10 of 11".
        """
        import pandas as pd

        rows = [
            (agent, scenario, *score)
            for agent, scores in score_table(board_of(self.results)).items()
            for scenario, score in scores.items()
        ]
        frame = pd.DataFrame(rows, columns=["agent", "scenario", "score", "ci_low", "ci_high"])
        share = _share(board_of(self.results))
        return frame.assign(scenarios=share) if share else frame

    def plot(self) -> "Figure":
        """A matplotlib ``Figure`` with a heat map of all agents in all scenarios."""
        from agents.benchmark.report.heatmap import heatmap

        return heatmap(labelled_table(board_of(self.results)), subtitle(board_of(self.results)))

    def __repr__(self) -> str:
        from agents.benchmark.screen import as_string

        return as_string(scores_printout(board_of(self.results)))

    def _repr_html_(self) -> str:
        from agents.benchmark.report.page import render

        return render("printout.html", parts=scores_printout(board_of(self.results)))


def scores_printout(board: RegretBoard) -> Printout:
    """A column for each agent."""
    table = labelled_table(board)
    rows = [
        [
            name,
            *(f"{score_text(own[name].mean)} {margin_text(own[name])}" for own in table.values()),
        ]
        for name in next(iter(table.values()))
    ]
    return [
        Line(f"Suite {subtitle(board)}: scores with half their 95% intervals", "bold"),
        Line("A score is 1 - dynamic regret / uniform play's: 0 for coin flips, and at most 1."),
        Table(["scenario", *table], rows, splits=True),
        *as_notes(suite_notes(board)),
    ]


def score_table(board: RegretBoard) -> ByScenario:
    problems = {problem.adversary: problem for problem in board.manifest.problems()}
    scores = scores_in(board, [problems[name] for name in played(board)])
    return {
        agent: {problem.adversary if problem else OVERALL: each for problem, each in own.items()}
        for agent, own in scores.items()
    }


def labelled_table(board: RegretBoard) -> ByScenario:
    """With a mark on each agent that has a warning, and on an overall score of fewer scenarios."""
    warned = {each.cell.agent for each in board.scores if each.warnings}
    overall = f"{OVERALL} ({share})" if (share := _share(board)) else OVERALL
    return {
        f"{agent} {MARK}" if agent in warned else agent: {overall: scores.pop(OVERALL), **scores}
        for agent, scores in score_table(board).items()
    }


def played(board: RegretBoard) -> list[str]:
    return [name for name in SCENARIOS if name in board.manifest.grid()["adversary"]]


def suite_notes(board: RegretBoard) -> list[str]:
    notes = board.notes()
    if left_out := [name for name in SCENARIOS if name not in played(board)]:
        notes.append(
            f"All overall scores leave out {', '.join(left_out)}, so they cannot be compared with "
            "those of the whole suite."
        )
    if skipped := {cell.problem.adversary for cell in board.manifest.cells if cell.skipped}:
        notes.append(
            "An agent that skips a scenario has no overall score. To compare all agents without "
            f"{', '.join(sorted(skipped))}, name the others in scenarios= (--scenario)."
        )
    return notes


def _share(board: RegretBoard) -> str:
    count = len(played(board))
    return f"{count} of {len(SCENARIOS)}" if count < len(SCENARIOS) else ""


def subtitle(board: RegretBoard) -> str:
    feedback, runs = (
        board.manifest.cells[0].problem.game.feedback,
        counted(board.manifest.seeds, "run"),
    )
    return f"version {VERSION}, {feedback} feedback, {runs} per scenario"
