"""Figures of how regret grows with the size of the game."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from agents.benchmark.analysis.regrets import SIZES, CellRegrets, RegretBoard, growth_of
from agents.benchmark.report.plots import agent_styles, legend_labels
from agents.benchmark.report.style import Medium, Style, add_legend, label_axes, new_figure
from hypercube_env.game import describe


def scaling(
    board: RegretBoard, axis: str, family: dict[str, list[CellRegrets]], medium: Medium
) -> Figure:
    figure = new_figure(*medium.panel)
    axes, styles = figure.add_subplot(), agent_styles(board, medium)
    everyone = [score for scores in family.values() for score in scores]
    entries = {}
    for agent, label in legend_labels(everyone).items():
        sizes = [score.cell.columns()[axis] for score in family[agent]]
        mean, _, high = np.array([score.regret for score in family[agent]]).T
        slope = growth_of(family[agent], axis).mean
        label += "" if np.isnan(slope) else f" (slope {slope:z.2f})"
        entries[label] = draw_growth(axes, sizes, mean, styles[agent], np.nan_to_num(high - mean))
    means = np.array([score.regret.mean for score in everyone])
    if any(means <= 0):  # regret can be negative, which a plain log axis would hide
        smallest = min(np.abs(means[means != 0]), default=1.0)
        axes.set_yscale("symlog", linthresh=10 ** math.floor(math.log10(smallest)))
        axes.autoscale(axis="y")
    problem, what = everyone[0].cell.problem, f"{board.measure.name}, 95% interval"
    tick_sizes(axes, [score.cell.columns()[axis] for score in everyone])
    label_axes(axes, problem.adversary, describe(problem.game, axis), SIZES[axis], what)
    add_legend(figure, entries)
    return figure


def draw_growth(axes: Axes, sizes: Any, values: Any, style: Style, errors: Any = None) -> Any:
    """One line on logarithmic axes."""
    axes.set(xscale="log", yscale="log")
    return axes.errorbar(sizes, values, errors, capsize=2, markersize=4, **style._asdict())[0]


def tick_sizes(axes: Axes, sizes: Any) -> None:
    sizes = sorted(set(sizes))
    axes.set_xticks(sizes[:: math.ceil(len(sizes) / 7)])
    axes.set_xticks([], minor=True)
    low, high = axes.get_ylim()
    if axes.get_yscale() == "log" and high < 300 * low:
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
