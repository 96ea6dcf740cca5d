"""Figures of the final regret against an option, or against a size of the game."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from agents.benchmark.analysis.options import Panel
from agents.benchmark.analysis.regrets import RegretBoard
from agents.benchmark.formatting import for_plot
from agents.benchmark.report.plots import legend_label
from agents.benchmark.report.style import Medium, Style, add_legend, label_axes, new_panels

# Values that span this factor get a logarithmic axis.
LOG_SPAN = 10
MOST_TICKS = 7


def against(board: RegretBoard, axis: str, panels: list[Panel], medium: Medium) -> Figure:
    if not panels:
        raise ValueError(f"No finished cell has a value of {axis!r}.")
    figure, all_axes = new_panels(len(panels), medium)
    styles = medium.styles(agent for each in panels for agent in [*each.lines, *each.levels])
    entries: dict[str, Any] = {}
    for axes, panel in zip(all_axes, panels, strict=True):
        setting = panel.setting + _scales(board, panel)
        label_axes(axes, panel.adversary, setting, "", f"{board.measure.name}, 95% interval")
        axes.set_xlabel(for_plot(axis))
        entries |= _draw_lines(axes, panel, styles) | _draw_levels(axes, panel, styles)
    add_legend(figure, {_label(agent, panels): line for agent, line in entries.items()})
    return figure


def _draw_lines(axes: Axes, panel: Panel, styles: dict[str, Style]) -> dict[str, Any]:
    values = list(dict.fromkeys(value for line in panel.lines.values() for value in line))
    places = {value: value if panel.is_numeric else at for at, value in enumerate(values)}
    entries = {}
    for agent, line in panel.lines.items():
        ordered = sorted(line, key=places.__getitem__)
        mean, _, high = np.array([line[value].regret for value in ordered]).T
        style: dict[str, Any] = styles[agent]._asdict()
        style |= {} if panel.is_numeric else {"linestyle": "none"}
        errors = np.nan_to_num(high - mean)
        drawn = axes.errorbar([places[v] for v in ordered], mean, errors, capsize=2, ms=4, **style)
        entries[agent] = drawn[0]
    if panel.is_numeric:
        values.sort()
        if 0 < LOG_SPAN * values[0] <= values[-1]:
            axes.set_xscale("log")
        values = values[:: math.ceil(len(values) / MOST_TICKS)]
    labels = [f"{v:,.6g}" if panel.is_numeric else for_plot(str(v), 14) for v in values]
    axes.set_xticks([places[value] for value in values], labels)
    axes.set_xticks([], minor=True)
    return entries


def _draw_levels(axes: Axes, panel: Panel, styles: dict[str, Style]) -> dict[str, Any]:
    entries = {}
    for agent, score in panel.levels.items():
        (mean, low, high), colour = map(float, score.regret), styles[agent].color
        if not math.isnan(low):
            axes.axhspan(low, high, color=colour, alpha=0.12, linewidth=0)
        dashes = "--" if styles[agent].linestyle == "-" else styles[agent].linestyle
        entries[agent] = axes.axhline(mean, color=colour, linestyle=dashes, lw=1.2)
    return entries


def _scales(board: RegretBoard, panel: Panel) -> str:
    """What the panel's tables were divided by."""
    scores = (score for line in panel.lines.values() for score in line.values())
    if not (scales := {board.scale(score.cell.problem) or 0 for score in scores} - {0}):
        return ""
    low, high = min(scales), max(scales)
    return f", scale {low:.6g}" if low == high else f", scales {low:.3g} to {high:.3g}"


def _label(agent: str, panels: list[Panel]) -> str:
    scores = [score for panel in panels for score in panel.lines.get(agent, {}).values()]
    scores += [panel.levels[agent] for panel in panels if agent in panel.levels]
    return legend_label(agent, any(each.warnings for each in scores))
