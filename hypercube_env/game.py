"""The fields of a game, and which of them go together. ``rules.py`` plays its rounds."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal, Protocol, TypedDict, get_args

from hypercube_env.options import UnplayableError as UnplayableError
from hypercube_env.options import integer, interval, non_negative, one_of
from hypercube_env.subsets import PlayableSet, SetSpec, is_built_in_name, make_set, subsets_of
from hypercube_env.subsets.base import MAX_N

Domain = Literal["binary", "signed"]
Feedback = Literal["full", "bandit", "semi-bandit"]
DOMAINS: tuple[Domain, ...] = get_args(Domain)
FEEDBACKS: tuple[Feedback, ...] = get_args(Feedback)
# Values for some fields of a game, by name. None leaves a field to the adversary or the default.
Fields = Mapping[str, Any]
MAX_HORIZON = 10**15  # floats count rounds exactly up to here
MAX_DELAY, MAX_QUEUE = 1_000_000, 50_000_000  # the second is for delay x n


class _Default(int):
    """An n that nobody asked for, which gives way to that of a decision set."""


@dataclass(frozen=True)
class Game:
    """What both sides know before the first round. It does not hold the adversary.

    ``gym.make`` takes the same arguments, and ``env.unwrapped.game`` is the result. An agent can
    also be built from a ``Game`` alone. A game is frozen: ``dataclasses.replace`` makes another.

    Args:
        n: The number of items, up to 10,000,000. The default is 8, unless the decision set has its
            own number.
        horizon: The number of rounds, T, up to 10^15.
        domain: ``"binary"`` is the cube {0,1}^n, and ``"signed"`` is the cube {-1,+1}^n.
            Semi-bandit feedback, ``k`` and ``decision_set`` need the binary cube. Actions are bits
            on both cubes, and on the signed one bit 0 plays -1. There you may also pass a vector of
            -1 and +1, but not one that mixes 0 and -1.
        feedback: What the player sees after a round. ``"full"`` shows every item's loss,
            ``"semi-bandit"`` the losses of the chosen items, and ``"bandit"`` only their total.
        k: Every subset must have exactly this many items, from 1 to n - 1.
        loss_range: The least and the largest loss of an item, within [-1, 1]. A loss outside the
            range is an error. For rewards of 0 or 1, pass ``(-1, 0)``.
        decision_set: Which subsets are legal, in place of ``k``. It is a name such as
            ``"at-most(k=5)"``, a ``DecisionSet`` such as ``Paths``, or a function from the losses
            to the bits of the best subset. Results know a function by its ``__name__``. Without a
            set or ``k``, every subset is legal.
        delay: A round's feedback comes this many rounds late. It must be below the horizon, and
            at most 1,000,000. The delay times n may be up to 50,000,000.
        switch_cost: The cost of each bit that differs from the round before. The first round is
            free.

    >>> Game(n=4, feedback="bandit")
    Game(n=4, horizon=1000, domain='binary', feedback='bandit')
    >>> Game(decision_set="groups(sizes=[2, 3])").n
    5
    """

    n: int = _Default(8)
    horizon: int = 1000
    domain: Domain = "binary"
    feedback: Feedback = "full"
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
        """The subsets that the player may pick, as a ``DecisionSet``. The whole cube is one too.

        Its ``best(losses, draw=None)`` returns booleans, and takes infinite losses too. To break
        ties at random, an agent passes its ``self._uniform`` as ``draw``.
        """
        return _subsets(self)

    def __getstate__(self) -> dict[str, Any]:
        return fields_of(self)

    def __repr__(self) -> str:
        shown = [name for name in DEFAULTS if name not in OPTIONAL or is_set(self, name)]
        values = recorded_fields(self)
        return f"Game({', '.join(f'{name}={values[name]!r}' for name in shown)})"


class GameFields(TypedDict, total=False):
    """The types of ``**game``, for a function that takes any of the fields."""

    n: int | None
    horizon: int | None
    domain: Domain
    feedback: Feedback
    k: int | None
    loss_range: tuple[float, float] | None
    decision_set: SetSpec | None
    delay: int
    switch_cost: float


DEFAULTS = {field.name: field.default for field in fields(Game)}
# These are shown only where they differ from their defaults.
OPTIONAL = tuple(DEFAULTS)[4:]


def named_fields(*values: object) -> dict[str, Any]:
    """From a value for every field of a game, in the order of ``Game``."""
    return dict(zip(DEFAULTS, values, strict=True))


def fields_of(game: Game) -> dict[str, Any]:
    return {name: getattr(game, name) for name in DEFAULTS}


def game_from(fields: Fields, n: int = Game.n) -> Game:
    """A field that is None has its default. That of ``n`` gives way to a decision set's."""
    given = {one_of("argument", name, DEFAULTS): value for name, value in fields.items()}
    return Game(**{"n": _Default(n), **{k: v for k, v in given.items() if v is not None}})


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


def _set(game: Game, **values: object) -> None:
    for name, value in values.items():
        object.__setattr__(game, name, value)


def is_set(game: Game, field: str) -> bool:
    return fields_of(game)[field] != DEFAULTS[field]


def describe(game: Game, without: str | None = None) -> str:
    """
    >>> describe(Game(k=2), without="n")
    'k = 2, T = 1,000, binary, full feedback'
    """
    parts: dict[str, object] = {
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
    return ", ".join(str(text) for field, text in parts.items() if text and field != without)


class HasUnwrapped(Protocol):
    @property
    def unwrapped(self) -> object: ...


# What an agent is built from: an environment of any kind, or only its game.
EnvOrGame = HasUnwrapped | Game


def game_of(env: EnvOrGame) -> Game:
    """The game behind an environment: wrapped or bare, single or vector, Gymnasium's or SB3's."""
    if isinstance(env, Game):
        return env
    core = getattr(env, "unwrapped", None)
    if isinstance(game := getattr(core, "game", None), Game):
        return game
    if core is not None and hasattr(core, "get_attr"):
        return game_of(core.get_attr("game")[0])
    raise ValueError(f"Expected a HypercubeOLO-v0 environment or a Game, not {env!r}.")


def batch_of(env: EnvOrGame) -> tuple[int, ...]:
    """The leading shape of an environment's arrays: ``(runs,)``, or ``()`` for a single one."""
    return (env.num_envs,) if hasattr(env, "num_envs") else ()
