"""Warns when values do not behave like the kind that they are played as."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from hypercube_env.messages import listing, notify
from hypercube_env.tables.dates.from_numbers import looks_like_timestamps
from hypercube_env.tables.shape.closing_prices import is_size
from hypercube_env.tables.shape.reshape import label_item
from hypercube_env.tables.text.vocabulary import FORECAST_NAME, TRUTH_NAME

_SAMPLE_CELLS = 500_000
_MIN_ROWS = 20  # fewer rows cannot show a pattern
_PRICE_STEP = 0.08  # a price's usual move per round is smaller than this, and a volume's is larger
_FAR_LARGER = 10
_ROUNDING = 2e-7  # a copy may have been saved as float32


def warn_of_kind(frame: pd.DataFrame, kind: str) -> None:
    """Relatives scatter around 1 anew in each round. Prices that start at 1 wander off."""
    sample = _sample(frame)
    away, step = (sample - 1).abs().mean().mean(), sample.diff().abs().mean().mean()
    low, high = sample.min(axis=None), sample.max(axis=None)
    if kind == "relatives":
        if away > 0.5 or (away > 3 * step and len(sample) > 5):
            notify(
                "The values do not scatter around 1, as price relatives do. For prices pass "
                'kind="prices", and for returns kind="rewards".'
            )
    elif len(sample) > 2 and 0 <= low < 1 < high and away < min(0.15, 1.2 * step):
        notify(
            "The values look like price relatives, each a price over the one before, but are "
            f'played as {kind}. If they are, pass kind="relatives".'
        )
    elif kind != "prices" and len(sample) >= _MIN_ROWS and low > 0 and _is_random_walk(sample):
        notify(f'The values look like prices, but are played as {kind}. If so, pass kind="prices".')


def warn_of_non_prices(prices: pd.DataFrame, asked: Collection[str]) -> None:
    """A volume jumps far more than the prices beside it, and a time stamp is monotonic."""
    sample = _sample(prices)
    steps = np.log(sample).diff()
    moves = steps.where(steps != 0).abs().median()
    price_move = moves[moves <= _PRICE_STEP].median()
    jumpy = moves > max(_PRICE_STEP, np.nan_to_num(5 * price_move, nan=0.5))
    clock = (sample.min() > 1e8) & ((steps.min() > 0) | (steps.max() < 0)) & (moves < 0.002)
    odd = jumpy | clock | np.array([is_size(name) for name in prices.columns])
    if names := [repr(name) for name in prices.columns[odd] if name not in asked]:
        notify(
            f"Played as prices, but more like a volume or a time stamp: {listing(names)}. To leave "
            "them out, name the prices in columns=."
        )


def warn_of_scale(frame: pd.DataFrame, asked: Collection[str]) -> None:
    """A count or a total is always larger than the items. An id may start at 0, but dwarfs them."""
    sizes = _sample(frame).abs()
    if len(sizes) < _MIN_ROWS or sizes.shape[1] < 3:
        return
    name = sizes.median().fillna(0).idxmax()
    others = sizes.drop(columns=name).max(axis=None)
    always, mostly = sizes[name].min() > others, sizes[name].median() > _FAR_LARGER * others
    if not (always or mostly) or name in asked or looks_like_timestamps(frame[name]):
        return
    if asked or name != label_item(frame):  # else the reader has warned of it
        notify(
            f"Column {name!r} sets the scale, as {'all' if always else 'most of'} its values are "
            "larger than those of the other columns. If it is not an item, name the items in "
            "columns=."
        )


def warn_of_truth(names: list[str], asked: Collection[str]) -> None:
    """Without a target, the lowest forecast wins, and not the most accurate one."""
    forecasts = any(map(FORECAST_NAME.search, names))
    truths = [name for name in names if TRUTH_NAME.fullmatch(name) or (forecasts and name == "y")]
    if len(truths) < len(names) and (found := [name for name in truths if name not in asked]):
        notify(
            f"Column {found[0]!r} is played as an item, but is named like true values. If the "
            f"other columns forecast it, pass target={found[0]!r}. If it is an item, name it in "
            "columns=."
        )


def warn_of_copies(errors: pd.DataFrame, truth: pd.Series, asked: Collection[str]) -> None:
    """Files of forecasts that were joined each bring their own copy of the truth."""
    known = errors.notna().to_numpy() & truth.notna().to_numpy()[:, None]
    wrong = errors.gt(_ROUNDING * truth.abs(), axis=0).to_numpy()
    perfect = errors.columns[(known.sum(0) > 1) & ~wrong.any(0)]  # one hit may be luck
    if names := [repr(name) for name in perfect if name not in asked]:
        notify(
            f"Played as a forecast, but never wrong: {listing(names)}. To leave out a copy of "
            f"{truth.name!r}, name the forecasts in columns=."
        )


def _is_random_walk(values: pd.DataFrame) -> bool:
    """Whether most columns move in small steps that accumulate."""
    logs = np.log(values)
    step = logs.diff().std()
    return bool(((step < _PRICE_STEP) & (logs.std() > 1.5 * step)).mean() > 0.5)


def _sample(frame: pd.DataFrame) -> pd.DataFrame:
    """The last rows, where the most items have values."""
    return frame.iloc[-max(_SAMPLE_CELLS // frame.shape[1], 10) :]
