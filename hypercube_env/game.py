"""The rules of the game. Every array may have a leading axis of runs."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from gymnasium import spaces

from hypercube_env.arrays import BOOL, FLOAT32, FLOAT64, INT8, ZERO, Array, Bits, Floats, dot, total
from hypercube_env.options import UnplayableError as UnplayableError
from hypercube_env.options import integer, interval, non_negative, one_of
from hypercube_env.subsets import PlayableSet, is_built_in_name, make_set, subsets_of
from hypercube_env.subsets.base import MAX_N

DOMAINS = ("binary", "signed")
FEEDBACKS = ("full", "bandit", "semi-bandit")
MAX_HORIZON = 10**15  # floats count rounds exactly up to here
MAX_DELAY, MAX_QUEUE = 1_000_000, 50_000_000  # the second is for delay x n
BLOCK_CELLS = 4096


class _Default(int):
    """An n that nobody asked for, which gives way to that of a decision set."""


@dataclass(frozen=True)
class Game:
    """What both sides know before the first round.

    All losses lie in ``loss_range``, which is within [-1, 1]. Any subset may be played, unless
    ``k`` fixes its size or a ``decision_set`` says which. A round's feedback comes ``delay`` rounds
    late, and each bit that differs from the round before costs ``switch_cost``.

    >>> Game(n=4, feedback="bandit")
    Game(n=4, horizon=1000, domain='binary', feedback='bandit')
    """

    n: int = _Default(8)
    horizon: int = 1000
    domain: str = "binary"
    feedback: str = "full"
    k: int | None = None
    loss_range: tuple[float, float] = (-1.0, 1.0)
    decision_set: Any = None
    delay: int = 0
    switch_cost: float = 0.0

    def __post_init__(self) -> None:
        _settle(self)
        if self.feedback == "semi-bandit" and self.domain == "signed":
            raise UnplayableError(
                "Semi-bandit feedback needs the binary domain: on the signed one every item is "
                "always in play, so use full feedback."
            )
        if self.k and self.domain == "signed":
            raise UnplayableError("k needs the binary domain, where items can be left out.")
        if self.k and self.k >= self.n:
            raise UnplayableError(
                f"k={self.k:,} leaves no choice among n={self.n:,} items. Take a k below n."
            )
        _check_delay(self)
        # Filling the cache in this way keeps the fields fast to read, which every round does.
        _set(self, subsets=_subsets(self))

    @functools.cached_property
    def subsets(self) -> PlayableSet:
        """The decision set: the subsets that the player may pick."""
        return _subsets(self)

    def __getstate__(self) -> dict[str, Any]:
        return fields_of(self)

    def __repr__(self) -> str:
        shown = [name for name in DEFAULTS if name not in OPTIONAL or is_set(self, name)]
        values = recorded_fields(self)
        return f"Game({', '.join(f'{name}={values[name]!r}' for name in shown)})"


DEFAULTS = {field.name: field.default for field in fields(Game)}
# These are shown only where they differ from their defaults.
OPTIONAL = tuple(DEFAULTS)[4:]


def fields_in(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a game, picked from the ``locals()`` of a function that takes them all."""
    return {name: arguments[name] for name in DEFAULTS}


def fields_of(game: Game) -> dict[str, Any]:
    return {name: getattr(game, name) for name in DEFAULTS}


def recorded_fields(game: Game) -> dict[str, Any]:
    """The fields as plain data, with a decision set by its name."""
    return fields_of(game) | {"decision_set": game.decision_set and str(game.decision_set)}


def recorded_game(**given: Any) -> Game:
    """A game as results keep it. Its decision set is only a name, which is never looked up."""
    game = object.__new__(Game)
    _set(game, **(DEFAULTS | given))
    _validate_fields(game)
    return game


def requested_game(**given: Any) -> Game:
    """A game whose fields need not go together, as a benchmark also lists those that it skips."""
    game = object.__new__(Game)
    _set(game, **(DEFAULTS | given))
    _settle(game)
    return game


def _settle(game: Game) -> None:
    """Checks each field, builds the decision set, and takes n from it if none was given."""
    has_n = not isinstance(game.n, _Default)
    _validate_fields(game)
    if game.decision_set is not None:
        subsets = make_set(game.decision_set, game.n)
        kept = game.decision_set if is_built_in_name(game.decision_set) else subsets
        _set(game, n=game.n if has_n else subsets.n, decision_set=kept)


def _subsets(game: Game) -> PlayableSet:
    if game.decision_set is None:
        return subsets_of(game.n, game.k)
    if game.k:
        raise UnplayableError("k and decision_set both say which subsets are legal. Pass only one.")
    if game.domain == "signed":
        raise UnplayableError("decision_set needs the binary domain, where items can be left out.")
    if (subsets := make_set(game.decision_set, game.n)).n != game.n:
        raise UnplayableError(
            f"The decision set {subsets} has {subsets.n:,} items, but n={game.n:,}. Leave n out. "
            "If a table or another adversary sets n, it must have as many items as the set."
        )
    return subsets


def _check_delay(game: Game) -> None:
    if game.delay >= game.horizon:
        raise UnplayableError(
            f"With delay={game.delay:,} and horizon={game.horizon:,}, no feedback would ever come. "
            "Take a delay below the horizon."
        )
    if game.delay * game.n > MAX_QUEUE:
        raise UnplayableError(
            f"With delay={game.delay:,} and n={game.n:,}, the losses that wait are over the limit "
            f"of {MAX_QUEUE:,}. Take a shorter delay, or fewer items."
        )


def _validate_fields(game: Game) -> None:
    _set(
        game,
        n=integer("n", game.n, high=MAX_N),
        horizon=integer("horizon", game.horizon, high=MAX_HORIZON),
        domain=one_of("domain", game.domain, DOMAINS),
        feedback=one_of("feedback", game.feedback, FEEDBACKS),
        k=None if game.k is None else integer("k", game.k),
        loss_range=interval("loss_range", game.loss_range),
        delay=integer("delay", game.delay, 0, MAX_DELAY),
        switch_cost=non_negative("switch_cost", game.switch_cost),
    )


def _set(game: Game, **values: Any) -> None:
    for name, value in values.items():
        object.__setattr__(game, name, value)


def is_set(game: Game, field: str) -> bool:
    return getattr(game, field) != DEFAULTS[field]


def describe(game: Game, without: str | None = None) -> str:
    """
    >>> describe(Game(k=2), without="n")
    'k = 2, T = 1,000, binary, full feedback'
    """
    parts = {
        "n": f"n = {game.n:,}",
        "k": game.k and f"k = {game.k:,}",
        "decision_set": game.decision_set and str(game.decision_set),
        "horizon": f"T = {game.horizon:,}",
        "loss_range": is_set(game, "loss_range") and "losses {:g} to {:g}".format(*game.loss_range),
        "delay": game.delay and f"delay = {game.delay:,}",
        "switch_cost": game.switch_cost and f"switch cost = {game.switch_cost:.12g}",
        "domain": game.domain,
        "feedback": f"{game.feedback} feedback",
    }
    return ", ".join(text for field, text in parts.items() if text and field != without)


def game_of(env: Any) -> Game:
    """The game behind an environment: wrapped or bare, single or vector, Gymnasium's or SB3's."""
    if isinstance(env, Game):
        return env
    core = getattr(env, "unwrapped", None)
    if isinstance(game := getattr(core, "game", None), Game):
        return game
    if core is not None and hasattr(core, "get_attr"):
        return game_of(core.get_attr("game")[0])
    raise ValueError(f"Expected a HypercubeOLO-v0 environment or a Game, not {env!r}.")


def batch_of(env: Any) -> tuple[int, ...]:
    """The leading shape of an environment's arrays: ``(runs,)``, or ``()`` for a single one."""
    return (env.num_envs,) if hasattr(env, "num_envs") else ()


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
