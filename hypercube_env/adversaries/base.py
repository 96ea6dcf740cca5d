"""The two kinds of adversary that give each item a loss."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hypercube_env.arrays import Floats
from hypercube_env.game import Fields, Game, UnplayableError, fields_of, requested_game
from hypercube_env.registry import is_ours
from hypercube_env.runs import PerRun, RunGenerators, declared, definer


class Adversary(PerRun, ABC):
    """Chooses each round's losses, knowing the player's earlier actions.

    A subclass writes ``loss``, and ``observe`` if it watches the player. The arguments of its
    constructor are its options. Set up all state in ``reset``, and draw from ``self.rng`` alone, so
    that a seed replays the game. If you pass an instance, each environment plays a deep copy of it.

    **Batches.** With ``batched = True`` in the class's own body, one object plays all runs of a
    batch. Make state with ``self._zeros()``, and draw with ``self._uniform()`` or
    ``self._normal()``. Each gives one number for each item and run. Actions then have the shape
    ``(runs, n)``. Losses have that shape too, or the shape ``(n,)`` if all runs get the same.

    **Expected losses.** For the measures ``pseudo`` and ``dynamic``, also define
    ``expected_loss(t)``. It returns the mean of ``loss(t)``, given the earlier rounds and all that
    was drawn in ``reset``. It is called before ``loss(t)``. It must draw no random number, and
    change no state.

    **Fields of the game.** To set fields of the ``Game``, return them from
    ``_game_fields(asked)``, as in ``{"n": 3, "loss_range": (-1, 0)}``. ``asked`` has the fields
    that the user gave. It is an error if the user gave another value for a field that you set.

    Attributes:
        game: The ``Game``, which ``reset`` sets.
        rng: The run's random generator, which ``reset`` sets.

    >>> import gymnasium as gym
    >>> class Grudge(Adversary):
    ...     def reset(self, game, rng):
    ...         super().reset(game, rng)
    ...         self.last = np.zeros(game.n)
    ...     def loss(self, t):
    ...         return self.last - 0.5
    ...     def observe(self, action):
    ...         self.last = action
    >>> env = gym.make("HypercubeOLO-v0", n=2, adversary=Grudge)
    >>> _ = env.reset(seed=0), env.step([1, 0])
    >>> env.step([1, 0])[0]
    array([ 0.5, -0.5], dtype=float32)
    """

    rng: np.random.Generator
    _name_ = ""
    _parts_: Sequence["Adversary"] = ()
    _feedback_ = "full"  # unless the user asks for another
    _oblivious_ = False  # whether a built-in one ignores the actions that it is shown

    def reset(self, game: Game, rng: np.random.Generator) -> None:
        """Begin an episode of ``game``, drawing from ``rng``. An override calls this first."""
        self.game = game
        self.rng = rng
        given: Any = rng
        in_batch = isinstance(given, RunGenerators)
        self._run_shape_ = (len(given.rows),) if in_batch else ()
        self._rngs_, self._streams_ = given.rows if in_batch else [rng], {}

    @abstractmethod
    def loss(self, t: int) -> ArrayLike:
        """The n losses of round ``t``, which counts from 0. They lie in ``game.loss_range``."""

    def observe(self, action: Floats) -> None:
        """Called after each round with the point that was played: 0 and 1, or -1 and +1."""

    def _game_fields(self, asked: Fields) -> Fields:
        """The fields of the game that this adversary sets, given those that the user set."""
        return {}


class ObliviousAdversary(Adversary):
    """Never sees the actions, so it is asked for many rounds at once, which is far faster.

    A subclass writes ``losses``, and draws from ``self.rng``. It needs no ``batched``.

    It may state its means as ``expected_losses(start, stop)``, under the rules that ``Adversary``
    gives for ``expected_loss``. If the means are settled by ``reset``, and do not depend on its
    earlier losses, ``fixed_means = True`` in the class's own body lets bounds show under
    ``pseudo``.

    >>> import gymnasium as gym
    >>> class Rising(ObliviousAdversary):
    ...     def losses(self, start, stop):
    ...         return np.outer(np.arange(start, stop) / self.game.horizon, np.ones(self.game.n))
    >>> env = gym.make("HypercubeOLO-v0", n=2, horizon=4, adversary=Rising)
    >>> _ = env.reset(seed=0), env.step([1, 0])
    >>> env.step([1, 0])[0]
    array([0.25, 0.25], dtype=float32)
    """

    @abstractmethod
    def losses(self, start: int, stop: int) -> ArrayLike:
        """The losses of rounds ``start`` to ``stop - 1``: shape ``(stop - start, n)``."""

    def loss(self, t: int) -> ArrayLike:
        """The losses of round ``t`` alone, taken from ``losses``."""
        return np.asarray(self.losses(t, t + 1))[0]


class FunctionAdversary(Adversary):
    """A plain function of ``(game, t, last_action, rng)``."""

    def __init__(self, function: Callable[..., ArrayLike], options: Mapping[str, Any]) -> None:
        self.function = function
        self.options = options

    def reset(self, game: Game, rng: np.random.Generator) -> None:
        super().reset(game, rng)
        self.last_action: Floats | None = None

    def loss(self, t: int) -> ArrayLike:
        return self.function(self.game, t, self.last_action, self.rng, **self.options)

    def observe(self, action: Floats) -> None:
        self.last_action = action


def adversary_name(adversary: Adversary) -> str:
    """The name that messages use for the adversary."""
    return adversary._name_


def components(adversary: Adversary) -> list[Adversary]:
    """The adversaries whose code chooses the losses: those in a mixture, or else this one."""
    return [each for part in adversary._parts_ for each in components(part)] or [adversary]


def is_oblivious(adversary: Adversary) -> bool:
    """Whether its losses are sure not to depend on the actions."""
    if isinstance(adversary, ObliviousAdversary):
        return True
    parts = adversary._parts_
    return is_ours(adversary) and (
        all(map(is_oblivious, parts)) if parts else adversary._oblivious_
    )


def has_fixed_means(adversary: Adversary) -> bool:
    """Whether no expected loss depends on an earlier draw."""
    parts = components(adversary)
    return all(is_ours(each) or declared(each, "fixed_means") is True for each in parts)


def require_expectations(adversary: Adversary) -> None:
    """A parent's expected losses do not count for a subclass that draws in another way."""
    for part in adversary._parts_:
        require_expectations(part)
    oblivious = isinstance(adversary, ObliviousAdversary)
    draws = "losses" if oblivious else "loss"
    if not issubclass(definer(adversary, f"expected_{draws}"), definer(adversary, draws)):
        raise UnplayableError(
            f"The adversary {adversary_name(adversary)!r} does not state its expected losses, "
            f"which pseudo and dynamic regret need. Write it as a class with expected_{draws}"
            f"({'start, stop' if oblivious else 't'}), or use the measure expected."
        )


def named(adversary: Adversary, name: str) -> Adversary:
    adversary._name_ = name
    return adversary


def game_against(adversary: Adversary, asked: Fields) -> Game:
    """The game that was asked for. A field that is None is the adversary's, or else the default."""
    given = {name: value for name, value in asked.items() if value is not None}
    # The adversary sees only valid values. A decision set waits for n, which a table may set.
    decision_set = {"decision_set": given.pop("decision_set")} if "decision_set" in given else {}
    game = requested_game(**given)
    given = {name: fields_of(game)[name] for name in given}
    asked = {"feedback": adversary._feedback_, **given, **decision_set}
    game = requested_game(**{**asked, **adversary._game_fields(dict(asked)), **decision_set})
    for name, value in given.items():
        if value != (own := fields_of(game)[name]):
            raise ValueError(
                f"The adversary {adversary_name(adversary)!r} sets {name}={own}, but "
                f"{name}={value} was asked for. Leave {name} out."
            )
    return game
