"""A user's function or ``DecisionSet``, checked before it is trusted."""

import copy
import functools
import pickle
import zlib
from multiprocessing.reduction import ForkingPickler
from typing import Any

import numpy as np

from hypercube_env.arrays import Array, Floats
from hypercube_env.options import UnplayableError, integer
from hypercube_env.registry import name_of
from hypercube_env.subsets.base import ABILITIES, DecisionSet
from hypercube_env.subsets.oracle_check import AnswerError, check_oracle, check_ties
from hypercube_env.subsets.playable import PlayableSet

MAX_N = 100_000
# What a user's class may know better than the defaults that follow from its oracle.
_OPTIONAL = [
    *("best_loss", "contains", "uniform", "leader", "count", "log_count", "diameter", "share"),
    *(method for _, methods in ABILITIES.values() for method in methods),
]


class Oracle(PlayableSet):
    """The user's code sees only finite losses, in an array of its own, and each answer is read.

    Two oracles are equal if they have one name, and answered the losses of the check alike.
    """

    def __init__(self, source: Any, n: int, name: str | None = None) -> None:
        self.n = integer("With an oracle of your own, n", n, high=MAX_N)
        self.source = source = copy.deepcopy(source)
        self.name = name or set_name(source)
        if isinstance(source, DecisionSet):
            vars(source).setdefault("n", n)
            for each in _OPTIONAL:
                if each in vars(source) or source._defines(each):
                    setattr(self, each, getattr(source, each))
        self.checksum = zlib.crc32(check_oracle(self.name, self._solve, n).tobytes())
        if not self.largest:
            raise UnplayableError(f"The oracle {self.name} never picks an item. Check its signs.")
        twin = copy.copy(self)  # so that the check draws nothing from a generator in the source
        twin.source = copy.deepcopy(source)
        check_ties(self.name, twin._solve, n)

    def __str__(self) -> str:
        return self.name

    def _solve(self, losses: Floats) -> Array:
        rows = losses.reshape(-1, self.n).copy()
        if isinstance(self.source, DecisionSet):
            bits = self._read(self.source.best(rows), rows.shape)
        else:
            bits = np.array([self._read(self.source(row), (self.n,)) for row in rows], bool)
        return bits.reshape(losses.shape)

    def _read(self, answer: Any, shape: tuple[int, ...]) -> Array:
        values = np.asarray(answer)
        is_numbers = values.shape == shape and values.dtype.kind in "biuf"
        # A solver of linear programs gives bits only up to rounding.
        if is_numbers and np.all(abs(values - 1.0 * (values > 0.5)) < 1e-6):
            return values > 0.5
        raise AnswerError(
            f"The oracle {self.name} returned {answer!r:.60}. It must return a 0 or a 1 for each "
            f"item, in an array of shape {shape}."
        )

    def _defines(self, name: str) -> bool:
        return name in vars(self)

    def _key(self) -> tuple[object, ...]:
        return self.name, self.n, self.checksum


def _for_a_pipe(oracle: Oracle) -> tuple[Any, ...]:
    """Workers of vector environments send back their game and spaces, which may hold a lambda."""
    try:
        return pickle.loads, (pickle.dumps(oracle),)
    except (pickle.PicklingError, AttributeError):
        import cloudpickle

        return pickle.loads, (cloudpickle.dumps(oracle),)


ForkingPickler.register(Oracle, _for_a_pipe)


def set_name(source: Any) -> str:
    """What results call a decision set."""
    if isinstance(source, str | DecisionSet):
        return str(source)
    return name_of(source.func if isinstance(source, functools.partial) else source)
