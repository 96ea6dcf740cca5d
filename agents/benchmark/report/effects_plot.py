"""The picture of an experiment's effects."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from agents.benchmark.formatting import for_plot, setting_for_plot
from agents.benchmark.report.style import COLOURS, label_axes, new_figure, own_style
from hypercube_env.messages import counted

MOST_ROWS = 40


@own_style()
def effects_figure(
    effects: pd.DataFrame, best: dict[str, Any], direction: str, told: int
) -> Figure:
    """Of many effects it shows the largest."""
    rows = effects.loc[effects.effect.abs().fillna(0).nlargest(MOST_ROWS).index]
    figure = new_figure(7, 1.7 + 0.26 * len(rows))
    axes = figure.add_subplot()
    axes.axvline(0, color="black", linewidth=0.8)
    for line, (effect, low, high) in enumerate(rows[["effect", "ci_low", "ci_high"]].to_numpy()):
        is_clear = low > 0 or high < 0
        axes.plot([low, high], [line, line], color=COLOURS[0])
        axes.plot(effect, line, "o", color=COLOURS[0], mfc=COLOURS[0] if is_clear else "white")
    labels = [
        f"{for_plot(f'{option} = {value}', 36, 1)}  ({counted(trials, 'trial')})"
        for option, value, trials in zip(rows.option, rows.value, rows.trials, strict=True)
    ]
    some = f"The {len(rows)} largest effects" if len(rows) < len(effects) else "Effects"
    better = "lower" if direction == "minimize" else "higher"
    meaning = f"effect and 95% interval ({better} is better)"
    label_axes(axes, f"{some} after {counted(told, 'trial')}", "", meaning, "")
    axes.set_yticks(np.arange(len(rows)), labels)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    values = ", ".join(f"{name} = {value}" for name, value in best.items())
    figure.supxlabel(
        setting_for_plot(f"Each row changes one option of the best: {values}", 96), size="small"
    )
    return figure
