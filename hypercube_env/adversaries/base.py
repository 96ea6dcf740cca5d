"""The two kinds of adversary."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hypercube_env.arrays import Floats
from hypercube_env.game import Game, UnplayableError
from hypercube_env.runs import PerRun, RunGenerators, definer


class Adversary(PerRun, ABC):
    """Chooses each round's losses, knowing the player's earlier actions.

    ``self.game`` and ``self.rng`` are set by ``reset``. Draw from ``self.rng`` alone, and set up
    all state in ``reset``, so that a seed replays the game.

    With ``batched = True`` in the class's own body, one object plays all runs of a batch. Actions
    then have the shape ``(runs, n)``, losses may have it, and random numbers come from
    ``_uniform`` and ``_normal``.

    For the measures ``pseudo`` and ``dynamic``, also define ``expected_loss(t)``: the mean of
    ``loss(t)``, given the past. It is asked first.
    """

    batched = False
    game: Game
    rng: np.random.Generator
    _known_as = ""

    def reset(self, game: Game, rng: np.random.Generator) -> None:
        """Called before each episode. An override calls this first."""
        self.game = game
        self.rng = rng
        given: Any = rng
        in_batch = isinstance(given, RunGenerators)
        self._run_shape = (len(given.rows),) if in_batch else ()
        self._use_streams(given.rows if in_batch else [rng])

    @abstractmethod
    def loss(self, t: int) -> ArrayLike:
        """The losses of round ``t``, which counts from 0: shape ``(n,)``, within [-1, 1]."""

    def observe(self, action: Floats) -> None:
        """Called after each round with the point that was played: 0 and 1, or -1 and +1."""

    def _game_size(self, n: int | None, horizon: int | None) -> tuple[int | None, int | None]:
        """The game's size, given what the user asked for. A table has a size of its own."""
        return n, horizon


class ObliviousAdversary(Adversary):
    """Never sees the actions, so it is asked for many rounds at once, which is far faster.

    It states its means as ``expected_losses(start, stop)``.
    """

    @abstractmethod
    def losses(self, start: int, stop: int) -> ArrayLike:
        """The losses of rounds ``start`` to ``stop - 1``: shape ``(stop - start, n)``."""

    def loss(self, t: int) -> ArrayLike:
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
    """What messages call it."""
    return adversary._known_as


def require_expectations(adversary: Adversary) -> None:
    """A parent's statement does not count for a subclass that draws its losses in another way."""
    oblivious = isinstance(adversary, ObliviousAdversary)
    draws = "losses" if oblivious else "loss"
    if not issubclass(definer(adversary, f"expected_{draws}"), definer(adversary, draws)):
        raise UnplayableError(
            f"The adversary {adversary_name(adversary)!r} does not state its expected losses, "
            f"which pseudo and dynamic regret need. Write it as a class with expected_{draws}"
            f"({'start, stop' if oblivious else 't'}), or use the measure expected."
        )


def named(adversary: Adversary, name: str) -> Adversary:
    adversary._known_as = name
    return adversary


def game_against(
    adversary: Adversary,
    n: int | None,
    horizon: int | None,
    domain: str,
    feedback: str,
    k: int | None = None,
) -> Game:
    """The game that was asked for. A size left open is the adversary's, or else the default."""

    def sizes(n: int | None, horizon: int | None) -> tuple[int, int]:
        return Game.n if n is None else n, Game.horizon if horizon is None else horizon

    Game(*sizes(n, horizon))  # so that the adversary is only ever asked about valid sizes
    return Game(*sizes(*adversary._game_size(n, horizon)), domain, feedback, k)
