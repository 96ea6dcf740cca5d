"""The arithmetic of a round: what is played, seen and paid. Arrays may have an axis of runs."""

from typing import Any

import numpy as np
from gymnasium import spaces

from hypercube_env.arrays import BOOL, FLOAT32, FLOAT64, INT8, ZERO, Array, Bits, Floats, dot, total
from hypercube_env.game import Game

BLOCK_CELLS = 4096


def allowed_losses(loss_range: tuple[float, float]) -> tuple[float, float]:
    """The range with an allowance for rounding, as in a float32. Nothing may pass -1 or 1."""
    low, high = loss_range
    return max(low - 1e-7, -1), min(high + 1e-7, 1)


def edge_length(game: Game) -> int:
    """The length of the cube's edges, which scales every regret."""
    return 2 if game.domain == "signed" else 1


def feedback_kind(game: Game) -> str:
    """Where a total is one item's loss, as with k = 1, bandit feedback is semi-bandit feedback."""
    return "semi-bandit" if game.feedback == "bandit" and picks_one(game) else game.feedback


def picks_one(game: Game) -> bool:
    return not game.subsets.independent and game.subsets.largest == 1


def block_rounds(game: Game) -> int:
    """How many rounds of random numbers are drawn at once.

    It depends on the game alone, so that a run draws the same alone and in any batch.
    """
    return min(max(BLOCK_CELLS // game.n, 1), game.horizon)


def observation_size(game: Game) -> int:
    return 1 if game.feedback == "bandit" else game.n


def observation_reach(game: Game) -> int:
    """How far from 0 an entry of an observation can lie."""
    return game.n if game.feedback == "bandit" else 1


def observation_space(game: Game) -> spaces.Box:
    reach = observation_reach(game)
    return spaces.Box(-reach, reach, (observation_size(game),), np.float32)


def is_observation_space(game: Game, space: Any) -> bool:
    """``space == observation_space(game)``, in a fraction of the time at a large n."""
    shape = (observation_size(game),)
    if not (isinstance(space, spaces.Box) and space.shape == shape and space.dtype == FLOAT32):
        return False
    ends = [-space.low.min(), -space.low.max(), space.high.min(), space.high.max()]
    return np.allclose(ends, observation_reach(game))


def read_action(game: Game, action: Any, batch: tuple[int, ...]) -> Bits:
    """An action as a fresh array of bits, or an error that says what is wrong with it."""
    shape = (*batch, game.n)
    try:
        values = np.asarray(action)
    except ValueError:
        raise ValueError(f"An action has shape {shape}, but this one is ragged.") from None
    if values.shape != shape:
        raise ValueError(f"An action has shape {shape}, one entry per item, not {values.shape}.")
    if values.dtype.kind not in "biuf":
        raise ValueError(f"An action holds real numbers, not values of type {values.dtype}.")
    bits = values.astype(BOOL, "C").view(INT8)
    if bits.astype(values.dtype, copy=False).tobytes() == values.tobytes():  # far faster than ==
        return game.subsets.check(bits)
    signs = game.domain == "signed" and (abs(values) == 1).all(-1)
    if np.all((bits == values).all(-1) | signs):
        return game.subsets.check(np.ascontiguousarray(values > 0).view(np.int8))
    allowed = "0 and 1" if game.domain == "binary" else "0 and 1, or -1 and +1, never a mix"
    found = np.array2string(np.unique(values), threshold=6, separator=", ")
    hint = " For scores, use the wrapper ContinuousActions." if values.dtype.kind == "f" else ""
    raise ValueError(
        f"An action on the {game.domain} cube holds {allowed}. This one has {found}.{hint}"
    )


def point_of(game: Game, bits: Array) -> Floats:
    """The point of the domain that ``bits`` play. In floats, as sums of int8 overflow."""
    return 2.0 * bits - 1.0 if game.domain == "signed" else bits.astype(FLOAT64)


def feedback_of(game: Game, losses: Floats, costs: Floats, paid: Floats) -> Array:
    """What the player sees of a round. ``costs`` has each item's part of the total ``paid``."""
    # 0 * loss keeps the loss's sign bit, so a zero must be +0, or it would reveal unchosen items.
    if game.feedback == "bandit":
        return np.asarray(paid + 0.0, FLOAT32)[..., None]
    if game.feedback == "semi-bandit":
        losses = costs + ZERO
    return losses.astype(FLOAT32)


def paid_for(game: Game, bits: Array, observation: Array) -> Floats:
    """The loss of a round, recovered from what the player saw of it."""
    if game.feedback == "bandit":
        return observation[..., 0].astype(np.float64)
    return dot(point_of(game, bits), observation)


def best_loss(game: Game, sums: Floats) -> Floats:
    """The total loss of the best fixed vertex, given each item's summed losses."""
    return -total(np.abs(sums)) if game.domain == "signed" else game.subsets.best_loss(sums)
