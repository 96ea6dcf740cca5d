"""How every figure looks."""

import io
import itertools
import warnings
from collections.abc import Iterable
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from agents.benchmark.text import for_plot

# Okabe and Ito's palette for colour-blind readers, with Tol's wine for their yellow, which is too
# pale on white. Dashes and markers tell apart the agents that share a colour.
COLOURS = ("#0072B2", "#000000", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#882255")
_DASHES = (("-", "o"), ("--", "s"), (":", "^"), ("-.", "D"))
_LONGEST_SIDE = 6000  # pixels


class Style(NamedTuple):
    color: str
    linestyle: Any
    marker: str


_STYLES = [Style(colour, *dashes) for dashes in _DASHES for colour in COLOURS]
# A built-in agent looks the same in every report.
_BUILT_IN = dict(
    zip(
        "polyexp uniform ftl adahedge minimax tsallis thompson ppo "  # noqa: SIM905
        "a2c dqn exp2 omd ftrl ftpl fixed-share".split(),
        _STYLES,
        strict=False,
    )
)


def styles_for(labels: Iterable[str]) -> dict[str, Style]:
    """Other agents take the least used colours."""
    labels = list(dict.fromkeys(labels))
    styles = {label: _BUILT_IN[label] for label in labels if label in _BUILT_IN}
    spare = itertools.cycle(_STYLES)
    for label in labels:
        if label not in styles:
            used = [style.color for style in styles.values()]
            free = [style for style in _STYLES if style not in styles.values()] or [next(spare)]
            styles[label] = min(free, key=lambda style: used.count(style.color))
    return styles


class NotebookFigure(Figure):
    """Shows itself in a notebook, where a figure that pyplot did not make would stay text."""

    def _repr_png_(self) -> bytes:
        return to_bytes(self, "png", dpi=100)


def new_figure(width: float, height: float) -> Figure:
    return NotebookFigure((width, height), layout="constrained")


def dress(axes: Axes, title: str, subtitle: str, x_label: str, y_label: str) -> None:
    axes.set_title(for_plot(title), loc="left", fontsize=12, fontweight="bold", pad=20)
    axes.annotate(
        subtitle, (0, 1), (0, 6), "axes fraction", "offset points", fontsize=9, color="#555555"
    )
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e6e6e6", linewidth=0.7)
    axes.set_axisbelow(True)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
        axis.set_minor_formatter(NullFormatter())


def add_legend(figure: Figure, entries: dict[str, Any]) -> None:
    """Below the axes, where it hides nothing. The figure grows to make room."""
    labels = [for_plot(label, 64) for label in entries]
    width, height = figure.get_size_inches()
    columns = max(1, min(len(labels), int(width / (0.75 + 0.075 * max(map(len, labels))))))
    figure.set_size_inches(width, height + 0.22 * -(-len(labels) // columns))
    legend = figure.legend(
        list(entries.values()),
        ["x"] * len(labels),  # set afterwards, or those that start with "_" would be dropped
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        handlelength=2.8,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)


def to_bytes(figure: Figure, form: str, dpi: float = 150) -> bytes:
    """An SVG keeps its text as text, and is the same for the same results."""
    file = io.BytesIO()
    dpi = min(dpi, _LONGEST_SIDE / max(figure.get_size_inches()))
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "0"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(
            file, format=form, dpi=dpi, metadata={"Date": None} if form == "svg" else None
        )
    return file.getvalue()
