"""What a check of the paper reports, and what the checks share."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from agents.benchmark.report.scaling import draw_growth, tick_sizes
from agents.benchmark.report.style import SCREEN, add_legend, label_axes, new_figure, styles_for
from agents.core.agent import Agent
from hypercube_env.arrays import Floats
from hypercube_env.rules import best_loss, paid_for, point_of

TOLERANCE = 1e-9


@dataclass(frozen=True)
class Claim:
    """``holds`` is None for what is shown and not judged."""

    claim: str
    prediction: str
    measurement: str
    holds: bool | None
    figure: Figure | None = None

    @property
    def verdict(self) -> str:
        return "shown" if self.holds is None else "holds" if self.holds else "fails"


def expected_regret(agent: Agent, losses: Floats) -> Floats:
    """After each round of a fixed sequence under full feedback, with no sampling noise."""
    paid = []
    for loss in losses:
        paid.append(point_of(agent.game, agent.probabilities) @ loss)
        action = agent.act(None)
        agent.update(action, loss, -paid_for(agent.game, action, loss))
    return np.cumsum(paid) - best_loss(agent.game, losses.cumsum(0))


def growth_figure(
    title: str, subtitle: str, axis: str, what: str, sizes: list[int], lines: dict[str, list[float]]
) -> Figure:
    figure = new_figure(*SCREEN.panel)
    axes, styles = figure.add_subplot(), styles_for(lines)
    entries = {name: draw_growth(axes, sizes, line, styles[name]) for name, line in lines.items()}
    tick_sizes(axes, sizes)
    label_axes(axes, title, subtitle, axis, what)
    add_legend(figure, entries)
    return figure
