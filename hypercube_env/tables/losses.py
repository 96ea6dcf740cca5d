"""Turns a table of losses, rewards, prices, relatives or forecasts into losses within [-1, 1]."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from hypercube_env.arrays import Array, Floats
from hypercube_env.legacy.pickles import Upgradable
from hypercube_env.messages import counted, notify
from hypercube_env.options import one_of, positive
from hypercube_env.tables.blanks import Blanks, worst_loss
from hypercube_env.tables.reader import read_source
from hypercube_env.tables.settings import Settings
from hypercube_env.tables.shape.closing_prices import keep_closes
from hypercube_env.tables.value_heuristics import (
    warn_of_copies,
    warn_of_kind,
    warn_of_non_prices,
    warn_of_scale,
    warn_of_truth,
)

KINDS = ("losses", "rewards", "prices", "relatives")
_OUTLIER_RATIO = 20
_RETURNS = ("prices", "relatives")


@dataclass(frozen=True, eq=False)
class LossTable(Upgradable):
    """``losses * scale`` is in the table's own units. ``times`` has each round's date, if any."""

    losses: Floats
    scale: float
    kind: str
    name: str
    items: list[str]
    dates: str | None
    times: Array | None = None
    blanks: Blanks | None = None

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """The table never changes, so all runs share it."""
        return self

    def facts(self) -> dict[str, Any]:
        """The description that is stored with results. Its digest shows a changed table."""
        return {
            "name": self.name,
            "kind": self.kind,
            "rounds": len(self.losses),
            "items": len(self.items),
            "first_items": self.items[:30],
            "dates": self.dates,
            "scale": self.scale,
            "sha256": hashlib.sha256(self.losses.data).hexdigest(),
        }


def load_losses(source: Any, kind: str, scale: float | None, settings: Settings) -> LossTable:
    one_of("kind", kind, KINDS)
    scale = None if scale is None else positive("scale", scale)
    if settings.target is not None and kind != "losses":
        raise ValueError(f"With target=, the losses are absolute errors. Leave out kind={kind!r}.")
    frame = read_source(source, settings)
    if kind == "prices" and not settings.columns:
        frame = keep_closes(frame)
    if settings.target is None:
        warn_of_kind(frame, kind)
        if kind not in _RETURNS:
            warn_of_truth(list(frame.columns), settings.columns or ())
    else:
        frame = _absolute_errors(frame, settings.target, settings)
    if kind == "prices":
        prices, frame = frame, _returns(frame)
        warn_of_non_prices(prices, settings.columns or ())
    elif kind == "relatives":
        fix = 'For returns use kind="rewards".'
        _reject(frame, frame < 0, "A price relative cannot be below zero", fix)
        frame = frame - 1
    losses = np.array(frame.to_numpy(), order="C")
    missing = np.isnan(losses)
    losses[missing] = 0.0
    if kind != "losses":
        np.subtract(0.0, losses, out=losses)

    if scale is None:
        peak = float(max(losses.max(), -losses.min()))
        scale = peak if peak > 1 or (kind in _RETURNS and peak > 0) else 1.0
        if scale != 1:
            _warn_of_outlier(np.abs(losses), frame, kind)
            warn_of_scale(frame, settings.columns or ())
    elif clipped := int(np.count_nonzero(np.abs(losses) > scale)):
        notify(f"scale={scale:g} clipped {counted(clipped, 'cell')} to [-1, 1].")
    losses /= scale
    np.clip(losses, -1.0, 1.0, out=losses)
    blanks = _fill(losses, missing, kind, settings)
    losses.flags.writeable = False

    name = Path(source).name if isinstance(source, str | os.PathLike) else "table"
    dates = times = None
    if isinstance(frame.index, pd.DatetimeIndex):
        dates = f"{_iso(frame.index[0])} to {_iso(frame.index[-1])}"
        times = frame.index.to_numpy(copy=True)
        times.flags.writeable = False
    return LossTable(losses, scale, kind, name, list(frame.columns), dates, times, blanks)


def _fill(losses: Floats, missing: Array, kind: str, settings: Settings) -> Blanks | None:
    """Set the cost of the missing values, which is 0 so far. Return them if it is in doubt.

    If all rewards are positive, "zero" is harsher than "worst". With prices, "worst" charges every
    round that has no return, which includes that of an asset's first price.
    """
    if not missing.any():
        return None
    worst = worst_loss(losses, missing)
    if settings.fills_worst:
        losses[missing] = worst
    # An asset without a price is like cash, so 0 is its true return.
    if settings.fill is not None or kind in _RETURNS:
        return None
    return Blanks(missing, "zero", 0.0) if settings.fills_worst else Blanks(missing, "worst", worst)


def _absolute_errors(frame: pd.DataFrame, target: str, settings: Settings) -> pd.DataFrame:
    """Each forecast's distance from the truth. It is NaN only where a forecast is missing."""
    truth, forecasts = frame[one_of("target", target, frame.columns)], frame.drop(columns=target)
    if forecasts.empty:
        raise ValueError(f"The table has no column of forecasts beside target={target!r}.")
    errors = forecasts.sub(truth, axis=0).abs()
    errors.iloc[truth.isna().to_numpy()] = 0.0
    _reject(errors, np.isinf(errors), "An error must not overflow", "Correct the value.")
    if count := int(truth.isna().sum()):
        notify(f"{target!r} is missing in {counted(count, 'round')}, where every item costs 0.")
    if count := int(errors.isna().sum().sum()):
        cost = "the largest error in the table" if settings.fills_worst else "an error of 0"
        notify(f"Charged {counted(count, 'missing forecast')} {cost}.")
    warn_of_copies(errors, truth, settings.columns or ())
    return errors


def _returns(prices: pd.DataFrame) -> pd.DataFrame:
    """Each item's simple return since its last known price."""
    if len(prices) < 2:
        raise ValueError("Prices need at least two rows to give a round.")
    fix = (
        'For costs use kind="losses", and for returns kind="rewards". Or leave it out with '
        "columns= or missing=."
    )
    _reject(prices, prices <= 0, "A price must be above zero", fix)
    returns = (prices / prices.ffill().shift() - 1).iloc[1:]
    _reject(returns, np.isinf(returns), "A return must not overflow", "Correct the price.")
    return returns


def _reject(frame: pd.DataFrame, bad: pd.DataFrame, rule: str, fix: str) -> None:
    if bad.any(axis=None):
        row, column = np.argwhere(bad.to_numpy())[0]
        value = frame.iat[row, column]
        raise ValueError(f"{rule}, but {_cell(frame, row, column)} is {value:g}. {fix}")


def _warn_of_outlier(sizes: Floats, frame: pd.DataFrame, kind: str) -> None:
    """One mistyped value would set the scale, and shrink all other losses to nearly 0."""
    present = sizes[sizes > 0]
    rank = len(present) - 2 - len(present) // 1000  # skip a few, as errors come in groups
    if rank < 2:
        return
    usual = np.partition(present, rank)[rank]
    if present.max() > _OUTLIER_RATIO * usual:
        row, column = np.unravel_index(sizes.argmax(), sizes.shape)
        what = "return" if kind in _RETURNS else "value"
        notify(
            f"The {what} {frame.iat[row, column]:g} in {_cell(frame, row, column)} dwarfs the "
            f"others, which reach {usual:g}. If it is an error, correct it, or clip it with scale=."
        )


def _cell(frame: pd.DataFrame, row: Any, column: Any) -> str:
    label = frame.index[row]
    when = f"on {_iso(label)}" if isinstance(label, pd.Timestamp) else f"at data row {label + 1}"
    return f"column {frame.columns[column]!r} {when}"


def _iso(stamp: pd.Timestamp) -> str:
    return str(stamp).removesuffix(" 00:00:00")
