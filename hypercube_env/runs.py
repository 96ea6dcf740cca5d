"""What lets one piece of code play one run or a batch: state and random numbers for each run."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hypercube_env.arrays import Array, Floats
from hypercube_env.game import Game
from hypercube_env.legacy.pickles import Upgradable
from hypercube_env.rules import block_rounds

Sampler = Callable[[np.random.Generator, tuple[int, int]], Array]


def declared(thing: object, name: str) -> Any:
    """An attribute from the body of the class itself, as a subclass may break a parent's claim."""
    return vars(type(thing)).get(name)


def definer(thing: object, name: str) -> type:
    """The class whose body gives ``thing`` that attribute, or ``object`` if none does."""
    return next((kind for kind in type(thing).__mro__ if name in vars(kind)), object)


def is_batched(thing: object) -> bool:
    return declared(thing, "batched") is True


def uniform(rng: np.random.Generator, shape: tuple[int, int]) -> Array:
    return rng.random(shape)


def normal(rng: np.random.Generator, shape: tuple[int, int]) -> Array:
    return rng.standard_normal(shape)


class Draws:
    """``size`` random numbers per round for each run, from that run's own generator.

    They are drawn many rounds at a time, as a call for each run and round would cost more than all
    the rest of a round.
    """

    def __init__(
        self,
        game: Game,
        batch: tuple[int, ...],
        rngs: Sequence[np.random.Generator],
        sampler: Sampler,
        size: int,
    ) -> None:
        self.batch = batch
        self.rngs = rngs
        self.sampler = sampler
        self.shape = (block_rounds(game), size)
        self.used = self.shape[0]
        self.block: Array | None = None

    def next(self) -> Array:
        """This round's numbers. A later call overwrites them."""
        rounds, size = self.shape
        if self.block is None:
            self.block = np.empty((rounds, *self.batch, size))
        if self.used == rounds:
            by_run = self.block.reshape(rounds, -1, size)
            for run, rng in enumerate(self.rngs):
                by_run[:, run] = self.sampler(rng, self.shape)
            self.used = 0
        self.used += 1
        return self.block[self.used - 1]

    def for_a_round(self) -> Callable[[], Array]:
        """For a draw that takes several sets of numbers: a function that gives one in each call."""
        return self.next


class KeptDraws(Draws):
    """The same numbers in every round, so that a draw changes only when its probabilities do."""

    kept: tuple[Array, ...] = ()

    def next(self) -> Array:
        return self.kept[0] if self.kept else self._numbers(0)

    def for_a_round(self) -> Callable[[], Array]:
        return map(self._numbers, itertools.count()).__next__

    def _numbers(self, call: int) -> Array:
        if call == len(self.kept):
            self.kept += (super().next().copy(),)
        return self.kept[call]


class PerRun(Upgradable):
    """Makes arrays with a leading axis of runs in a batch, and with none in a single run.

    Each has one entry per item, unless another ``shape`` is given. The state of this and the other
    base classes has names like ``_this_``, which leaves ``_this`` to their subclasses.
    """

    batched = False
    game: Game
    _run_shape_: tuple[int, ...] = ()
    _rngs_: Sequence[np.random.Generator]
    _streams_: dict[tuple[Sampler, int], Draws]

    def __init_subclass__(cls, **options: object) -> None:
        """A subclass may be written for one run, so it is batched only if its own body says so."""
        super().__init_subclass__(**options)
        if "batched" not in vars(cls) and cls.batched is True:
            cls.batched = False

    def _zeros(self, *shape: int) -> Floats:
        return np.zeros((*self._run_shape_, *(shape or (self.game.n,))))

    def _uniform(self, *shape: int) -> Floats:
        """Uniform on [0, 1), from each run's own generator."""
        return self._draw_(uniform, shape or (self.game.n,))

    def _normal(self, *shape: int) -> Floats:
        """Standard normal, from each run's own generator."""
        return self._draw_(normal, shape or (self.game.n,))

    def _stream(self, sampler: Sampler, size: int | None = None) -> Draws:
        """A new source of ``sampler(rng, shape)``'s numbers, from each run's own generator."""
        return Draws(self.game, self._run_shape_, self._rngs_, sampler, size or self.game.n)

    def _draw_(self, sampler: Sampler, shape: tuple[int, ...]) -> Floats:
        key = sampler, math.prod(shape)
        if key not in self._streams_:
            self._streams_[key] = PerRun._stream(self, *key)
        return self._streams_[key].next().reshape(*self._run_shape_, *shape).copy()


class RunGenerators:
    """Stands for ``rng`` in a batch, where any one generator would tie the runs together."""

    def __init__(self, rows: Sequence[np.random.Generator]) -> None:
        self.rows = rows

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(np.random.Generator, name):
            raise AttributeError(name)
        raise ValueError(
            f"rng.{name} cannot serve a batch, whose runs each have their own stream. With "
            "batched = True, draw with self._uniform() or self._normal()."
        )
