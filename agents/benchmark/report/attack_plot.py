"""The pictures of a search: how bad each agent's worst case is, and what happens in it."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from agents.benchmark.analysis.regrets import VACUOUS, CellRegrets
from agents.benchmark.analysis.statistics import estimate
from agents.benchmark.formatting import for_plot, number, setting_for_plot
from agents.benchmark.report.style import ASIDE, COLOURS, NUMBERS, new_figure, own_style
from hypercube_env.arrays import Floats
from hypercube_env.game import describe

WIDTH = 10
# With more items than this, a map takes the place of a lane for each.
MOST_LANES = 4
LOSS, CHOICE, BOUND = COLOURS[1], COLOURS[0], COLOURS[2]


@own_style()
def attack_figure(cases: list[tuple[CellRegrets, Floats, Floats]]) -> Figure:
    """Each case has an agent's regrets, the losses, and its choices."""
    heights = [_bars_height(len(cases)), *(_case_height(losses) for _, losses, _ in cases)]
    figure = new_figure(WIDTH, sum(heights))
    top, *rows = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    _draw_regrets(top.add_subplot(), [score for score, _, _ in cases])
    for row, case in zip(rows, cases, strict=True):
        row.suptitle(for_plot(case[0].label, 80), x=0.01, ha="left", weight="bold")
        _draw_case(row, *case)
    return figure


@own_style()
def regrets_figure(scores: list[CellRegrets]) -> Figure:
    figure = new_figure(6, _bars_height(len(scores)))
    _draw_regrets(figure.add_subplot(), scores)
    return figure


@own_style()
def sequence_figure(score: CellRegrets, losses: Floats, choices: Floats) -> Figure:
    figure = new_figure(WIDTH, _case_height(losses))
    _draw_case(figure, score, losses, choices)
    return figure


def _bars_height(agents: int) -> float:
    return 1.3 + 0.36 * agents


def _case_height(losses: Floats) -> float:
    return 1.7 + 0.55 * min(losses.shape[1], MOST_LANES)


def _draw_regrets(axes: Axes, scores: list[CellRegrets]) -> None:
    """A vacuous bound gets no mark, which could lie so far out that it flattens the bars."""
    bounds = [each.cell.bound or 0 for each in scores if not each.cell.has_vacuous_bound]
    longest = max([*bounds, *(float(each.regret.mean) for each in scores)], default=0)
    for row, score in enumerate(scores):
        (mean, _, high), bound = score.regret, score.cell.bound
        margin = np.nan_to_num(high - mean)
        axes.barh(row, mean, 0.6, xerr=margin, color=COLOURS[7], error_kw={"linewidth": 1})
        end = max(float(mean + margin), 0.0)
        labels = {end: number(mean)}
        if score.cell.has_vacuous_bound:
            labels[end] += f", bound {number(bound)}\n{VACUOUS}"
        elif bound is not None:
            axes.plot(bound, row, "|", color=BOUND, markersize=16, markeredgewidth=2)
            if bound - end < longest / 5:  # the regret's label has no room of its own
                labels = {max(end, bound): f"{number(mean)}, bound {number(bound)}"}
            else:
                labels[bound] = f"bound {number(bound)}"
        for at, text in labels.items():
            axes.annotate(text, (at, row), (6, 0), textcoords="offset points", va="center", **ASIDE)
    axes.set_yticks(range(len(scores)), [for_plot(score.label, 28) for score in scores])
    axes.set(ylim=(len(scores) - 0.4, -0.6), xlabel="the most expected regret that was found")
    axes.margins(x=0.3)
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right"]].set_visible(False)
    axes.xaxis.set_major_formatter(NUMBERS)
    for score in scores[:1]:
        axes.set_title(setting_for_plot(describe(score.cell.problem.game)), loc="left", **ASIDE)


def _draw_case(figure: Any, score: CellRegrets, losses: Floats, choices: Floats) -> None:
    game = score.cell.problem.game
    lanes = game.n if game.n <= MOST_LANES else 1
    grid = figure.add_gridspec(lanes, 3)
    columns = [
        ("Loss", losses, game.loss_range, LOSS, "RdBu_r"),
        ("Probability of choosing", choices, (0, 1), CHOICE, "Blues"),
    ]
    for column, (title, values, ends, colour, colours) in enumerate(columns):
        panels = [figure.add_subplot(grid[lane, column]) for lane in range(lanes)]
        if game.n > MOST_LANES:
            _draw_map(panels[0], values, ends, colours)
        else:
            _draw_lanes(panels, values, ends, colour, names_items=not column)
        _finish(panels, title, game.horizon)

    axes, (mean, low, high) = figure.add_subplot(grid[:, 2]), estimate(score.curves.T)
    axes.fill_between(score.rounds, low, high, color=CHOICE, alpha=0.2, linewidth=0)
    axes.plot([0, *score.rounds], [0, *mean], color=CHOICE)
    axes.yaxis.set_major_formatter(NUMBERS)
    _finish([axes], "Expected regret", game.horizon)


def _draw_lanes(
    panels: list[Axes], values: Floats, ends: tuple[float, float], colour: str, names_items: bool
) -> None:
    """A dot for each round, as a line or a mean would hide a fast cycle."""
    margin, rounds = 0.12 * (ends[1] - ends[0]), np.arange(len(values)) + 0.5
    for item, axes in enumerate(panels):
        size = 2 if len(values) > 200 else 4
        axes.plot(rounds, values[:, item], ".", color=colour, markersize=size, rasterized=True)
        axes.set(ylim=(ends[0] - margin, ends[1] + margin), yticks=ends)
        axes.yaxis.set_major_formatter(NUMBERS)
        if names_items:
            axes.set_ylabel(f"item {item}")


def _draw_map(axes: Axes, values: Floats, ends: tuple[float, float], colours: str) -> None:
    extent = (0, len(values), values.shape[1] - 0.5, -0.5)
    image = axes.imshow(values.T, colours, aspect="auto", interpolation="nearest", extent=extent)
    image.set_clim(ends)
    axes.figure.colorbar(image, ticks=ends, format=NUMBERS)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.set_ylabel("item")


def _finish(panels: list[Axes], title: str, horizon: int) -> None:
    for axes in panels:
        axes.set_xlim(0, horizon)
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
        axes.xaxis.set_major_formatter(NUMBERS)
        axes.tick_params(labelbottom=axes is panels[-1])
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_title(title, loc="left", size="medium")
    panels[-1].set_xlabel("round")
