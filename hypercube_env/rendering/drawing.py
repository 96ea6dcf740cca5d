"""Draws a frame of the game. With Pillow, as a video needs thousands of them."""

import functools
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from hypercube_env.arrays import Array
from hypercube_env.messages import counted
from hypercube_env.rendering.recording import ROUNDS_SHOWN, Recording

SIZE = (720, 528)
LEFT, RIGHT = 88, 608
GRID_TOP, GRID_BOTTOM = 76, 364
CHOICES_BOTTOM, TOTALS_TOP, TOTALS_BOTTOM = 292, 306, 394  # for an objective
CURVE_TOP, CURVE_BOTTOM = 412, 500
CELL = (RIGHT - LEFT) / ROUNDS_SHOWN
INK, FAINT = "#1a1a1a", "#666666"
GAIN, NEUTRAL, LOSS = np.array([[86, 170, 233], [245, 245, 245], [240, 145, 60]])


def draw_frame(recording: Recording, run: int) -> Array:
    image = Image.new("RGB", SIZE, "white")
    pen = ImageDraw.Draw(image)
    game = recording.game
    some = f"{len(recording.items)} of " if len(recording.items) < game.n else ""
    _write(pen, LEFT, 20, recording.headline(run), "lm", size=20, fill=INK)
    setting = f"{some}{counted(game.n, 'item')}, {game.domain}, {game.feedback} feedback"
    _write(pen, LEFT, 43, setting, "lm")
    if recording.totals:
        _draw_choices(pen, recording, run)
        _draw_totals(pen, [each[run] for each in recording.totals])
    else:
        _draw_rounds(pen, recording, run)
        _draw_legend(pen)
    _draw_regret(pen, recording, run)
    return np.array(image)


def _draw_rounds(pen: ImageDraw.ImageDraw, recording: Recording, run: int) -> None:
    """A line for each item: its recent losses, a dot where it was chosen, and its total."""
    height = (GRID_BOTTOM - GRID_TOP) / len(recording.items)
    reach = max(np.abs(recording.sums[run]).max(), 1e-300)
    # Real tables are mostly far below 1, and would look blank on a fixed scale.
    peak = max((np.abs(losses[run]).max() for losses in recording.losses), default=0.0) or 1.0
    _write(pen, LEFT - 8, GRID_TOP - 10, "item", "rm")
    _write(pen, LEFT, GRID_TOP - 10, f"last {ROUNDS_SHOWN} rounds, losses up to {peak:.2g}", "lm")
    _write(pen, RIGHT + 56, GRID_TOP - 10, "total loss", "mm")
    if missed := recording.curve[0][0]:
        _write(pen, SIZE[0] - 8, GRID_BOTTOM + 14, f"since round {missed:,}", "rm")
    for line, item in enumerate(recording.items):
        top = GRID_TOP + line * height
        middle, bottom = top + height / 2 - 1, top + height - 2
        if height > 14 or line % 2:
            _write(pen, LEFT - 8, middle, f"{item:,}", "rm")
        for age, (losses, bits) in enumerate(zip(recording.losses, recording.bits, strict=True)):
            x = LEFT + age * CELL
            pen.rectangle((x, top, x + CELL - 2, bottom), _colour(losses[run, line] / peak))
            if bits[run, line]:
                _dot(pen, x + CELL / 2 - 1, middle)
        share = recording.sums[run, line] / reach
        start, end = sorted((RIGHT + 56, RIGHT + 56 + 44 * share))
        pen.rectangle((start, top, end, bottom), _colour(np.sign(share)))
    pen.line((RIGHT + 56, GRID_TOP, RIGHT + 56, GRID_BOTTOM), FAINT)


def _draw_choices(pen: ImageDraw.ImageDraw, recording: Recording, run: int) -> None:
    height = (CHOICES_BOTTOM - GRID_TOP) / len(recording.items)
    _write(pen, LEFT - 8, GRID_TOP - 10, "item", "rm")
    _write(pen, LEFT, GRID_TOP - 10, f"last {ROUNDS_SHOWN} rounds, blue is chosen", "lm")
    for line, item in enumerate(recording.items):
        top = GRID_TOP + line * height
        if height > 14 or line % 2:
            _write(pen, LEFT - 8, top + height / 2 - 1, f"{item:,}", "rm")
        for age, bits in enumerate(recording.bits):
            x = LEFT + age * CELL
            pen.rectangle((x, top, x + CELL - 2, top + height - 2), _colour(-bits[run, line]))


def _draw_totals(pen: ImageDraw.ImageDraw, totals: list[float]) -> None:
    low, high = min(totals), max(totals)
    unit = (TOTALS_BOTTOM - TOTALS_TOP - 12) / (high - low or 1)
    pen.rectangle((LEFT, TOTALS_TOP, RIGHT, TOTALS_BOTTOM), outline="#cccccc")
    for age, each in enumerate(totals):
        _dot(pen, LEFT + (age + 0.5) * CELL - 1, TOTALS_BOTTOM - 6 - (each - low) * unit)
    _write(pen, LEFT - 8, TOTALS_TOP + 6, f"{high:.4g}", "rm")
    _write(pen, LEFT - 8, (TOTALS_TOP + TOTALS_BOTTOM) / 2, "total", "rm")
    _write(pen, LEFT - 8, TOTALS_BOTTOM - 6, f"{low:.4g}", "rm")


def _draw_legend(pen: ImageDraw.ImageDraw) -> None:
    y = GRID_BOTTOM + 14
    for x, loss, meaning in [(LEFT, -1, "gain: choose it"), (LEFT + 140, 1, "loss: leave it")]:
        pen.rectangle((x, y - 5, x + 10, y + 5), _colour(loss))
        _write(pen, x + 16, y, meaning, "lm")
    _dot(pen, LEFT + 275, y)
    _write(pen, LEFT + 286, y, "chosen by the player", "lm")


def _draw_regret(pen: ImageDraw.ImageDraw, recording: Recording, run: int) -> None:
    horizon = recording.game.horizon
    curve = [(t, regret[run]) for t, regret in [*recording.curve, (recording.t, recording.regret)]]
    low = min(0.0, *(regret for _, regret in curve))
    high = max(1.0, *(regret for _, regret in curve))
    x_unit, y_unit = (RIGHT - LEFT) / horizon, (CURVE_BOTTOM - CURVE_TOP) / (high - low)
    pen.rectangle((LEFT, CURVE_TOP, RIGHT, CURVE_BOTTOM), outline="#cccccc")
    pen.line([(LEFT + t * x_unit, CURVE_BOTTOM - (r - low) * y_unit) for t, r in curve], INK, 2)
    _write(pen, LEFT - 8, CURVE_TOP, f"{high:,.0f}", "rm")
    _write(pen, LEFT - 8, (CURVE_TOP + CURVE_BOTTOM) / 2, "regret", "rm")
    _write(pen, LEFT - 8, CURVE_BOTTOM, f"{low:,.0f}", "rm")
    _write(pen, LEFT, CURVE_BOTTOM + 12, "round 0", "lm")
    _write(pen, RIGHT, CURVE_BOTTOM + 12, f"{horizon:,}", "rm")


def _colour(loss: float) -> tuple[int, ...]:
    return tuple((NEUTRAL + abs(loss) * ((LOSS if loss > 0 else GAIN) - NEUTRAL)).astype(int))


def _dot(pen: ImageDraw.ImageDraw, x: float, y: float) -> None:
    pen.ellipse((x - 2, y - 2, x + 3, y + 3), INK)


def _write(
    pen: ImageDraw.ImageDraw,
    x: float,
    y: float,
    text: str,
    anchor: str,
    size: int = 13,
    fill: str = FAINT,
) -> None:
    pen.text((x, y), text, fill, _font(size), anchor)


@functools.cache
def _font(size: int) -> Any:
    return ImageFont.load_default(size)
