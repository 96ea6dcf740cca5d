"""How every figure looks."""

import io
import itertools
import math
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib as mpl
import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from agents.benchmark.formatting import for_plot, setting_for_plot

# Okabe and Ito's palette for colour-blind readers, with Tol's wine for their yellow, which is too
# pale on white. The first lie farthest apart. Dashes and markers tell apart those that are reused.
COLOURS = ("#0072B2", "#D55E00", "#000000", "#009E73", "#CC79A7", "#E69F00", "#882255", "#56B4E9")
_DASHES = (("-", "o"), ("--", "s"), (":", "^"), ("-.", "D"))
_IN_PRINT = ("-", "--", ":", "-.", (0, (5, 1.5, 1, 1.5, 1, 1.5)))
_LONGEST_SIDE = 6000  # pixels
# Publishers refuse Type 3 fonts, which are matplotlib's default.
_SAVING: Any = {"svg.fonttype": "none", "svg.hashsalt": "0", "pdf.fonttype": 42}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
NUMBERS = "{x:z,.10g}"
ASIDE: dict[str, Any] = {"size": "small", "color": "#555555"}


class Style(NamedTuple):
    color: str
    linestyle: Any
    marker: str


_STYLES = [Style(colour, *dashes) for dashes in _DASHES for colour in COLOURS]


def styles_for(labels: Iterable[str]) -> dict[str, Style]:
    return dict(zip(dict.fromkeys(labels), itertools.cycle(_STYLES)))


@contextmanager
def own_style(font: float = 10) -> Iterator[None]:
    """Matplotlib's defaults in place of the user's settings, such as ``text.usetex``."""
    with matplotlib.style.context(["default", {"font.size": font, **_SAVING}]):
        yield


class Medium(NamedTuple):
    """Where a figure goes. ``panel`` is in inches, and ``font`` in points."""

    panel: tuple[float, float]
    font: float
    in_grey: bool

    def styles(self, labels: Iterable[str]) -> dict[str, Style]:
        """Where colour may be lost, dashes and markers alone tell all agents apart."""
        styles = styles_for(labels)
        if not self.in_grey:
            return styles
        shapes = zip(itertools.cycle(_IN_PRINT), itertools.cycle("os^DvPX*p"))
        return {label: Style(style.color, *next(shapes)) for label, style in styles.items()}


SCREEN, PRINT = Medium((5.6, 3.8), 10, in_grey=False), Medium((3.25, 2.4), 7, in_grey=True)


class NotebookFigure(Figure):
    """Shows itself in a notebook, where a figure that pyplot did not make would stay text."""

    font = 10.0

    def draw(self, renderer: Any) -> None:
        with own_style(self.font):  # ticks are made only now
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        return to_bytes(self, "png", dpi=100)


def new_figure(width: float, height: float) -> Figure:
    """Call it within ``own_style``."""
    figure = NotebookFigure((width, height), layout="constrained")
    figure.font = mpl.rcParams["font.size"]
    return figure


def new_panels(count: int, medium: Medium) -> tuple[Figure, list[Axes]]:
    columns = count if count <= 3 else math.ceil(count**0.5)
    rows, (width, height) = math.ceil(count / columns), medium.panel
    figure = new_figure(width * columns, height * rows)
    return figure, [figure.add_subplot(rows, columns, at + 1) for at in range(count)]


def label_axes(axes: Axes, title: str, subtitle: str, x_label: str, y_label: str) -> None:
    em, subtitle = mpl.rcParams["font.size"], setting_for_plot(subtitle)
    room = (2 + subtitle.count("\n")) * em
    axes.set_title(for_plot(title, 36), loc="left", size="large", weight="bold", pad=room)
    axes.annotate(subtitle, (0, 1), (0, 0.6 * em), "axes fraction", "offset points", **ASIDE)
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e6e6e6", linewidth=0.7)
    axes.set_axisbelow(True)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(NUMBERS)
        axis.set_minor_formatter(NullFormatter())


def add_legend(figure: Figure, entries: dict[str, Any]) -> None:
    """Below the axes, where it hides nothing. The figure grows to make room."""
    (width, height), em = figure.get_size_inches(), mpl.rcParams["font.size"] / 72
    labels = [for_plot(label, min(64, int(width / em * 1.6) - 12)) for label in entries]
    lines = [line for label in labels for line in label.split("\n")]
    columns = max(1, min(len(labels), int(width / em / (5.4 + 0.54 * max(map(len, lines))))))
    figure.set_size_inches(width, height + 1.6 * em * -(-len(lines) // columns))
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
    """An SVG or a PDF keeps its text as text, and is the same for the same results."""
    file = io.BytesIO()
    dpi = min(dpi, _LONGEST_SIDE / max(figure.get_size_inches()))
    with (
        own_style(figure.font if isinstance(figure, NotebookFigure) else 10),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(file, format=form, dpi=dpi, metadata=_UNDATED.get(form))
    return file.getvalue()
