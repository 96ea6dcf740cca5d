"""From the suite's regrets to scores."""

import functools
from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from agents.benchmark.analysis.regrets import MARK, RegretBoard
from agents.benchmark.analysis.statistics import Estimate, estimate
from agents.benchmark.results import Results, board_of
from agents.benchmark.scoring.scenarios import SCENARIOS, VERSION
from hypercube_env.arrays import Floats
from hypercube_env.messages import counted

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

BUILT_IN = " (built in)"  # after a name of ours that the user has given to another agent
OVERALL = "overall"

Table = dict[str, dict[str, Estimate]]


class Card:
    """Comes from ``suite``. A run's score is 1 - (its dynamic regret) / (uniform play's).

    So coin flips score 0, and a player who knows each round's expected losses scores 1.

    Attributes:
        results: The regrets behind the scores.
    """

    def __init__(self, results: Results) -> None:
        self.results = results

    def scores(self) -> "pd.DataFrame":
        """Mean scores with 95% intervals, the best agent first.

        The scenario "overall" is the mean of the others. It is NaN if any of them is missing.
        If only some scenarios were played, a last column ``scenarios`` says how many.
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
        """All agents by all scenarios."""
        from agents.benchmark.report.heatmap import heatmap

        return heatmap(labelled_table(board_of(self.results)), subtitle(board_of(self.results)))

    def __repr__(self) -> str:
        import pandas as pd

        board = board_of(self.results)
        means = {
            agent: {scenario: score.mean for scenario, score in scores.items()}
            for agent, scores in labelled_table(board).items()
        }
        return "\n".join([pd.DataFrame(means).T.round(2).to_string(), *suite_notes(board)])


def score_table(board: RegretBoard) -> Table:
    agents = board.manifest.grid()["agent"]
    yardstick = "uniform" + BUILT_IN if "uniform" + BUILT_IN in agents else "uniform"
    regrets: dict[str, dict[str, Floats]] = defaultdict(
        lambda: defaultdict(functools.partial(np.full, board.manifest.seeds, np.nan))
    )
    for each in board.scores:
        if len(each.seeds) == board.manifest.seeds:
            regrets[each.cell.agent][each.cell.problem.adversary] = each.regrets
    table = {}
    for agent in agents:
        runs = {name: 1 - regrets[agent][name] / regrets[yardstick][name] for name in played(board)}
        runs = {OVERALL: np.mean(list(runs.values()), axis=0), **runs}
        table[agent] = {name: estimate(scores) for name, scores in runs.items()}
    return dict(sorted(table.items(), key=lambda row: np.nan_to_num(-row[1][OVERALL].mean, nan=9)))


def labelled_table(board: RegretBoard) -> Table:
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
