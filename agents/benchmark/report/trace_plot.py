"""The picture that explains one run. In each map, dark means to choose, chosen or costly."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from agents.benchmark.formatting import for_plot, setting_for_plot
from agents.benchmark.measures import MEASURES
from agents.benchmark.report.style import ASIDE, COLOURS, NUMBERS, new_figure, own_style
from hypercube_env.adversaries.replay import date_labels
from hypercube_env.arrays import Array, Floats, dot, item_sums
from hypercube_env.frictions import switched
from hypercube_env.game import describe
from hypercube_env.messages import counted
from hypercube_env.options import integer
from hypercube_env.rules import best_loss, edge_length, point_of

MOST_COLUMNS, MOST_LINES, MOST_NAMES = 200, 256, 32
_CLIPPED_ENDS = {(0, 0): "neither", (1, 0): "min", (0, 1): "max", (1, 1): "both"}


@own_style()
def trace_figure(trace: Any, run: int) -> Figure:
    game, batched = trace.game, trace.actions.ndim == 3
    if integer("run", run, 0) >= (runs := len(trace.actions) if batched else 1):
        raise ValueError(f"The trace has {counted(runs, 'run')}, counted from 0, so no run={run}.")
    if trace.losses is None:
        return _objective_figure(trace, run if batched else ...)
    bits, losses, x, means = (
        values[run] if batched and values is not None else values
        for values in (trace.actions, trace.losses, trace.probabilities, trace.expected_losses)
    )
    chosen, shown = bits if x is None else x, losses if means is None else means
    is_table = means is None or np.array_equal(means, losses)
    # A table's best subset of each round is mostly noise, which nobody could have followed.
    per_round = not is_table or trace.measure == "dynamic"

    names = trace.items if game.n <= MOST_NAMES else None
    # Many items show a pattern only if those that are alike lie together.
    early = shown[: game.horizon // 10 + 1].mean(0)
    order = early.argsort(kind="stable") if game.n > MOST_NAMES else np.arange(game.n)
    height = np.clip(game.n * (0.13 if names else 0.07), 0.9, 4.2 if names else 2.0)
    heights = [height] * 3 + [0.9] * (trace.took_over is not None) + [1.2]
    figure = new_figure(8, sum(heights) + 0.45 * len(heights))
    grid = figure.add_gridspec(len(heights), 2, height_ratios=heights, width_ratios=[50, 1])
    panels = [figure.add_subplot(grid[at, 0]) for at in range(len(heights))]
    maps = [
        (shown, "cividis", "Loss" if is_table else "Expected loss", "dark is best to choose"),
        (chosen, "Greys", "Choices" if x is None else "Probability of choosing", "dark is chosen"),
        (
            _mistakes(game, chosen, shown if per_round else shown.mean(0)),
            "Oranges",
            "Cost of mistakes per round",
            f"against {'the best subset of each round' if per_round else 'the best fixed subset'}",
        ),
    ]
    for at, (values, colours, title, aside) in enumerate(maps):
        cells = _averaged(_averaged(values, MOST_COLUMNS).T[order], MOST_LINES)
        extent = (0, game.horizon, game.n - 0.5, -0.5)
        image = panels[at].imshow(
            cells, colours, aspect="auto", interpolation="nearest", extent=extent
        )
        image.set_clim((0, 1) if values is chosen else _limits(cells, from_zero=at == 2))
        low, high = image.get_clim()
        extend = _CLIPPED_ENDS[cells.min() < low, cells.max() > high]
        figure.colorbar(image, figure.add_subplot(grid[at, 1]), ticks=MaxNLocator(3), extend=extend)
        _label(panels[at], title, aside)
        _tick_items(panels[at], names, game.n)
        panels[at].tick_params(labelbottom=False)

    if trace.took_over is not None:
        _draw_shield(
            panels[3], *(x[run] if batched else x for x in (trace.took_over, trace.explored))
        )

    measure = MEASURES[trace.measure]
    charged = bits if trace.measure == "sampled" or game.switch_cost else chosen
    curve = _regret(game, charged, means if measure.on_means else losses, measure.fixed)
    _draw_regret(panels[-1], curve, switched(bits).sum(-1).cumsum(), game.switch_cost)
    _label(panels[-1], measure.name.capitalize(), setting_for_plot(describe(game)))
    _tick_time(panels, game.horizon, trace.dates)
    return figure


def _objective_figure(trace: Any, run: Any) -> Figure:
    game, bits, totals = trace.game, trace.actions[run], trace.totals[run]
    names = trace.items if game.n <= MOST_NAMES else None
    height = np.clip(game.n * (0.13 if names else 0.07), 0.9, 4.2 if names else 2.0)
    figure = new_figure(8, height + 3.8)
    panels = choices, middle, last = figure.subplots(3, height_ratios=[height, 1.2, 1.2])
    cells = _averaged(_averaged(bits, MOST_COLUMNS).T, MOST_LINES)
    extent = (0, game.horizon, game.n - 0.5, -0.5)
    choices.imshow(
        cells, "Greys", aspect="auto", interpolation="nearest", extent=extent, clim=(0, 1)
    )
    best = np.flatnonzero(trace.best_actions[run][0] * (game.n <= MOST_LINES))
    choices.plot(
        [1.01 * game.horizon] * len(best), best, "<", color=COLOURS[1], clip_on=False, ms=4
    )
    _label(choices, "Choices", "dark is chosen, and arrows mark the best subset")
    _tick_items(choices, names, game.n)
    choices.set_ylabel("" if names else "item")
    shown = np.unique(np.linspace(0, game.horizon - 1, 2000).astype(int))
    middle.plot(shown + 0.5, totals[shown], ".", color=COLOURS[0], ms=2)
    middle.spines[["top", "right"]].set_visible(False)
    _label(middle, "Totals", "in scaled units")
    switches = switched(bits).sum(-1).cumsum()
    _draw_regret(last, trace.regrets[run] - game.switch_cost * switches, switches, game.switch_cost)
    _label(last, "Regret", setting_for_plot(describe(game)))
    _tick_time(list(panels), game.horizon, None)
    return figure


def _draw_shield(axes: Axes, took_over: Array, explored: Array) -> None:
    for at, (label, marks) in enumerate([("took over", took_over), ("explored", explored)]):
        shares = _averaged(marks, MOST_COLUMNS // 2).mean(-1)
        edges = np.linspace(0, len(marks), len(shares) + 1)
        axes.stairs(shares, edges, baseline=None, color=COLOURS[at + 1], label=label)
    axes.legend(
        frameon=False, fontsize="small", ncols=2, loc="lower right", bbox_to_anchor=(1, 0.9)
    )
    axes.set(ylim=(0, None), ylabel="share of items")
    axes.yaxis.set_major_locator(MaxNLocator(2))
    axes.tick_params(labelbottom=False)
    axes.spines[["top", "right"]].set_visible(False)
    _label(axes, "The shield", "")


def _draw_regret(axes: Axes, of_losses: Floats, switches: Array, cost: float) -> None:
    rounds = np.unique(np.linspace(0, len(of_losses), 2000).astype(int))
    regret, fees = (np.insert(x, 0, 0)[rounds] for x in (of_losses, cost * switches))
    axes.plot(rounds, regret + fees, color=COLOURS[0], label="in all")
    if cost:
        label = f"the cost of {counted(int(switches[-1]), 'switched bit')}"
        axes.plot(rounds, fees, color=COLOURS[1], linestyle="--", label=label)
        axes.legend(frameon=False, fontsize="small")
    axes.spines[["top", "right"]].set_visible(False)
    axes.yaxis.set_major_formatter(NUMBERS)


def _mistakes(game: Any, chosen: Floats, losses: Floats) -> Floats:
    """Each item's part of what the choices cost more than the best subset for ``losses``."""
    margin = losses
    if game.decision_set is not None:  # the items that were chosen in error share the whole cost
        best = game.subsets.best(losses)
        wrong, cost = chosen * ~best, dot(chosen - 1.0 * best, losses)[..., None]
        return np.maximum(cost, 0) * wrong / np.maximum(item_sums(1.0 * wrong), 1e-300)
    if game.k:  # what counts is how far an item lies from the border of the best k
        margin = losses - np.sort(losses)[..., game.k - 1 : game.k + 1].mean(-1, keepdims=True)
    return edge_length(game) * abs(chosen - game.subsets.best(losses)) * abs(margin)


def _regret(game: Any, chosen: Array, losses: Floats, fixed: bool) -> Floats:
    paid = dot(point_of(game, chosen), losses).cumsum()
    return paid - (best_loss(game, losses.cumsum(0)) if fixed else best_loss(game, losses).cumsum())


def _averaged(values: Array, most: int) -> Floats:
    """The means of up to ``most`` equal stretches of the first axis."""
    edges = np.unique(np.linspace(0, len(values), most + 1).astype(int))
    return np.add.reduceat(values, edges[:-1], dtype=np.float64) / np.diff(edges)[:, None]


def _limits(cells: Floats, from_zero: bool) -> tuple[float, float]:
    """The ends of a colour scale. A few wild cells would leave the rest of a real table blank."""
    low, high = np.quantile(cells, [0.01, 0.99])
    if low == high:
        low, high = cells.min(), cells.max()
    if from_zero:
        return 0, high or 1
    reach = max(-low, high) or 1
    return (low, high) if low < high and low * high >= 0 else (-reach, reach)


def _label(axes: Axes, title: str, aside: str) -> None:
    axes.set_title(title, loc="left", weight="bold", size="medium")
    axes.set_title(aside, loc="right", **ASIDE)


def _tick_items(axes: Axes, names: list[str] | None, n: int) -> None:
    if names:
        short = (name if len(name) <= 32 else f"{name[:18]}\u2026{name[-13:]}" for name in names)
        axes.set_yticks(range(n), [for_plot(name, 200) for name in short], size="x-small")
    else:
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        axes.set_ylabel("items, by early loss" if n > MOST_NAMES else "item")


def _tick_time(panels: list[Axes], horizon: int, dates: Array | None) -> None:
    for axes in panels:
        axes.set_xlim(0, horizon)
        if dates is None:
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
            axes.xaxis.set_major_formatter(NUMBERS)
        else:
            rounds = np.unique(np.linspace(0, horizon - 1, 5).astype(int))
            axes.set_xticks(
                rounds + 0.5, [d.replace("T", "\n") for d in date_labels(dates[rounds])]
            )
    panels[-1].set_xlabel("round" if dates is None else "date")
