"""The suite's picture: all agents by all scenarios."""

import numpy as np
from matplotlib.figure import Figure

from agents.benchmark.analysis.statistics import Estimate
from agents.benchmark.formatting import for_plot, score_text
from agents.benchmark.report.style import ASIDE, new_figure, own_style


@own_style()
def heatmap(table: dict[str, dict[str, Estimate]], subtitle: str) -> Figure:
    """The first column is the overall score. Each column's best is in bold."""
    columns = list(next(iter(table.values())))
    means = np.array([[score.mean for score in row.values()] for row in table.values()])
    labels = [for_plot(agent, 24) for agent in table]
    longest = max(len(line) for label in labels for line in label.split("\n"))
    figure = new_figure(6.6 + 0.085 * longest, 1.5 + 0.38 * len(table))
    axes = figure.add_subplot()
    axes.pcolormesh(means, cmap="RdBu", vmin=-1.15, vmax=1.15, edgecolors="white", linewidth=1.5)
    best = np.nan_to_num(means, nan=-np.inf).max(0)
    for (row, column), mean in np.ndenumerate(means):
        axes.text(
            column + 0.5,
            row + 0.5,
            score_text(mean),
            ha="center",
            va="center",
            size="small",
            color="white" if abs(mean) > 0.62 else "black",
            weight="bold" if score_text(mean) == score_text(best[column]) else "normal",
        )
    axes.axvline(1, color="white", linewidth=7)
    axes.set_xticks(np.arange(len(columns)) + 0.5, columns)
    axes.set_yticks(np.arange(len(labels)) + 0.5, labels)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    for label in axes.get_xticklabels():
        label.set(rotation=35, ha="left", rotation_mode="anchor")
    axes.invert_yaxis()
    axes.spines[:].set_visible(False)
    axes.set_xlabel(f"Suite {subtitle}. Coin flips score 0, and the best possible is 1.", **ASIDE)
    return figure
