"""Figures of regret over time."""

from collections import defaultdict

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from agents.benchmark.analysis.records import Problem
from agents.benchmark.analysis.regrets import CellRegrets, RegretBoard
from agents.benchmark.analysis.statistics import estimate
from agents.benchmark.formatting import for_plot, number
from agents.benchmark.report.style import (
    ASIDE,
    SCREEN,
    Medium,
    Style,
    add_legend,
    label_axes,
    new_figure,
    new_panels,
)

# A bound is drawn only this far above the curves, as a higher one would flatten them.
HEADROOM = 1.6


def overview(board: RegretBoard, medium: Medium = SCREEN) -> Figure:
    """One panel for each problem."""
    if not (rankings := board.rankings()):
        figure = new_figure(*medium.panel)
        figure.text(0.5, 0.5, "No run has finished.", ha="center")
        return figure
    figure, panels = new_panels(len(rankings), medium)
    styles, labels, entries = agent_styles(board, medium), legend_labels(board.scores), {}
    for axes, (problem, scores) in zip(panels, rankings.items(), strict=True):
        for score in scores:
            entries[score.cell.agent] = _draw_curve(axes, score, styles, medium)
        _draw_bounds(axes, problem, scores, styles, medium)
        _label(axes, board, problem)
    add_legend(figure, {label: entries[agent] for agent, label in labels.items()})
    return figure


def agent_styles(board: RegretBoard, medium: Medium = SCREEN) -> dict[str, Style]:
    return medium.styles(cell.agent for cell in board.manifest.cells)


def legend_labels(scores: list[CellRegrets]) -> dict[str, str]:
    warned = {score.cell.agent for score in scores if score.warnings}
    agents = (score.cell.agent for score in scores)
    return {agent: legend_label(agent, agent in warned) for agent in agents}


def legend_label(agent: str, has_warning: bool) -> str:
    """A figure may travel without the page, so it says who has a warning."""
    return f"{agent} (has a warning)" if has_warning else agent


def _draw_curve(axes: Axes, score: CellRegrets, styles: dict[str, Style], medium: Medium) -> Line2D:
    colour, dashes, marker = styles[score.cell.agent]
    rounds, mean, low, high = (
        np.insert(values, 0, 0) for values in (score.rounds, *estimate(score.curves.T))
    )
    axes.fill_between(rounds, low, high, color=colour, alpha=0.15, linewidth=0)
    (line,) = axes.plot(rounds, mean, color=colour, linestyle=dashes, linewidth=0.16 * medium.font)
    place = list(styles).index(score.cell.agent)
    line.set_zorder(2 - place / len(styles) / 4)  # of equal curves, every panel shows the first
    if medium.in_grey:  # staggered, so that equal curves do not hide each other's markers
        step = max(len(rounds) // 5, 1)
        first = step * place // len(styles)
        line.set(marker=marker, markevery=(first + step // 4, step), ms=3.5, mfc="white", mew=0.7)
    return line


def _draw_bounds(
    axes: Axes,
    problem: Problem,
    scores: list[CellRegrets],
    styles: dict[str, Style],
    medium: Medium,
) -> None:
    """A bound speaks of the last round alone, so it is a mark and no line. A note says whose."""
    reach, owners = HEADROOM * axes.dataLim.y1, defaultdict(list)
    for score in sorted(scores, key=lambda score: list(styles).index(score.cell.agent)):
        if score.cell.bound is not None:
            owners[score.cell.bound].append(score.cell)
    parts, footnote = defaultdict(list), []
    for bound, cells in sorted(owners.items()):
        is_vacuous = cells[0].has_vacuous_bound
        mark, kind = ("\u25c1", "Vacuous") if is_vacuous else ("\u25c0", "Proven")
        heading = f"{mark} {kind} bounds" if bound <= reach else f"{kind} bounds off the chart"
        parts[heading].append(f"{number(bound)} for {', '.join(cell.agent for cell in cells)}")
        if is_vacuous:
            footnote = [f"Coin flips already guarantee {number(cells[0].uniform_bound)}."]
        if bound <= reach:
            colour, size = styles[cells[0].agent].color, 0.7 * medium.font
            (marker,) = axes.plot(problem.game.horizon, bound, "<", color=colour, ms=size)
            marker.set(clip_on=False, mfc="white" if is_vacuous else colour)
    if parts:
        lines = [f"{heading}: {'; '.join(each)}" for heading, each in parts.items()]
        note = "\n".join(for_plot(line, 56, most_lines=4) for line in lines + footnote)
        axes.annotate(
            note,
            (0, 0),
            (0, -3),
            ("axes fraction", axes.xaxis.label),
            "offset points",
            va="top",
            **ASIDE,
        )


def _label(axes: Axes, board: RegretBoard, problem: Problem) -> None:
    what = f"{board.measure.name}, 95% band"
    axes.set_xlim(0, problem.game.horizon)
    axes.locator_params(axis="x", nbins=5, integer=True)
    label_axes(axes, problem.adversary, board.setting(problem), "round", what)
    if dates := board.table_facts(problem).get("dates"):
        axes.set_xticks([t for t, _ in dates], [date.replace("T", "\n") for _, date in dates])
        axes.set_xlabel("date")
