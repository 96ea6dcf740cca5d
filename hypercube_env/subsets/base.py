"""What a decision set must do, and what more it may. Arrays have the items on their last axis."""

import functools
import math
import reprlib
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from gymnasium import spaces

from hypercube_env.arrays import Array, Bits, Floats, dot
from hypercube_env.options import UnplayableError
from hypercube_env.subsets.spaces import Members

# Gives a new uniform number for each item.
Uniforms = Callable[[], Floats]
# Gives each item's probability from its own value alone, falling from 1 to 0 as the value grows.
Link = Callable[[Floats], Floats]

# For each optional ability: what messages call it, and the methods that give it.
ABILITIES = {
    "list": ("list of its subsets", ["members"]),
    "numbers": ("list of its subsets", ["members"]),  # which a set may have without listing
    "weights": ("exponential weights", ["softmin", "sample_softmin"]),
    "marginals": ("draw with given marginals", ["sample"]),
    "projection": ("projection", ["balanced"]),
}
MAX_N = 10_000_000
MAX_LISTED = 22 * 2**22
MAX_SOFTMIN = 10_000_000
# By how much stated probabilities may miss what the set asks of them, as in a float32.
SLACK = 1e-5
FOR_RL = "For an RL algorithm, use the wrapper ContinuousActions or DiscreteActions."


def nan_for_nan(leader: Callable[[Any, Floats], Any]) -> Callable[[Any, Floats], Any]:
    """A comparison with NaN is False, so a row that has one would get some other leader."""

    @functools.wraps(leader)
    def checked(subsets: Any, losses: Floats) -> Any:
        if not (unknown := np.isnan(losses).any(-1, keepdims=True)).any():
            return leader(subsets, losses)
        x = leader(subsets, np.where(unknown, 0.0, losses))
        return None if x is None else np.where(unknown, np.nan, x)

    return checked


class DecisionSet(ABC):
    """The subsets that a player may pick. A subclass needs only ``best``.

    Pass an instance as ``decision_set``. Results know the set by its ``str``. Arrays have the items
    on their last axis, and may have a row for each run.

    Before the game, ``best`` answers about 300 loss vectors, and its answers are compared with each
    other. An oracle that is a plain function gets the same test. It refuses an oracle that
    maximises, one that fails on negative losses, and most heuristics. No other method is tested.

    These optional abilities let more agents play:

    - A list of the subsets: ``count`` and ``members``.
    - Exponential weights: ``softmin`` and ``sample_softmin``.
    - A draw with given marginals: ``sample``. An item's marginal is its probability to be chosen.
    - A projection: ``balanced``.

    All other methods have defaults that follow from these and from ``best``.

    Attributes:
        n: The number of items. If a subclass does not set it, the game's is taken.
        count: The number of subsets, or infinity where it is unknown or far beyond listing.
        independent: Whether each item can be chosen by itself, as on the cube.

    >>> from hypercube_env import Game
    >>> class OneItem(DecisionSet):
    ...     def best(self, losses):
    ...         return np.arange(losses.shape[-1]) == losses.argmin(-1)[..., None]
    >>> subsets = Game(n=3, decision_set=OneItem()).subsets
    >>> subsets.best(np.array([0.5, -1.0, 0.0])), subsets.size
    (array([False,  True, False]), 1)
    """

    n: int
    count: float = math.inf
    independent = False

    @abstractmethod
    def best(self, losses: Floats, /) -> Array:
        """The bits of a subset of least total loss, for each row of ``losses``.

        It must be exact for all finite losses, also negative ones and 0.
        """

    # What follows from the oracle. A set may know a faster or a more exact way.

    def best_loss(self, losses: Floats) -> Floats:
        """The total loss of the best subset, for each row of ``losses``."""
        return dot(self.best(losses), losses)

    def contains(self, bits: Array) -> Array:
        """Whether each row of ``bits`` is one of the subsets.

        No other subset does as well as a member on losses of -1 for its items, and else +1.
        """
        return (self.best(1.0 - 2.0 * bits) == bits).all(-1)

    def check(self, bits: Bits) -> Bits:
        """Returns ``bits``, or raises if they are not one of the subsets."""
        if not np.all(legal := self.contains(bits)):
            items = reprlib.repr(np.flatnonzero(bits[~legal][0]).tolist())
            raise ValueError(f"The items {items} are no legal subset of {self}. {FOR_RL}")
        return bits

    def space(self) -> spaces.MultiBinary:
        """The action space: a ``MultiBinary`` whose ``sample`` and ``contains`` know the set."""
        return Members(self.n, self)

    def uniform(self, uniforms: Floats) -> Array:
        """A uniformly random subset, from ``uniforms``, which has a number in [0, 1) for each item.

        Without exponential weights, it is the best subset for random losses. The subsets may then
        differ in probability.
        """
        if self.lacks("weights"):
            return self.best(uniforms - 0.5)
        return self.sample_softmin(np.zeros_like(uniforms), uniforms)

    @nan_for_nan
    def leader(self, losses: Floats) -> Any:
        """Each item's probability to be in the best subset for ``losses``.

        The built-in sets share ties evenly. A row with a loss of NaN gives NaN. The result is None
        for a set that cannot draw with given marginals, and so has no use for it.
        """
        return None if self.lacks("marginals") else 1.0 * self.best(losses)

    @functools.cached_property
    def share(self) -> Any:
        """Each item's probability under ``uniform``, or one number for all. None if unknown."""
        return None if self.lacks("weights") else self.softmin(np.zeros(self.n))

    @functools.cached_property
    def largest(self) -> int:
        """The most items in a subset."""
        return int(self.best(-np.ones(self.n)).sum())

    @functools.cached_property
    def size(self) -> int | None:
        """The number of items in every subset, or None if their sizes differ."""
        return self.largest if self.best(np.ones(self.n)).sum() == self.largest else None

    @functools.cached_property
    def diameter(self) -> int:
        """An upper bound on the number of items in which two subsets differ."""
        return max(min(2 * self.largest, self.n), 1)

    @functools.cached_property
    def log_count(self) -> float:
        """The natural logarithm of the number of subsets, or an upper bound on it."""
        return min(math.log(self.count), self.n * math.log(2), self.largest * math.log(self.n + 1))

    # The abilities.

    def lacks(self, ability: str) -> str | None:
        """Why the set does not have an ability, or None if it has.

        Args:
            ability: ``"list"``, ``"weights"``, ``"marginals"``, ``"projection"``, or ``"numbers"``
                for the method ``numbered``.
        """
        noun, methods = ABILITIES[ability]
        if not all(map(self._defines, methods)):
            return f"The decision set {self} has no {noun}."
        lists = ability == "list" or (ability == "numbers" and not self._defines("numbered"))
        if lists and self.n * self.count > MAX_LISTED:
            return f"A list of the subsets of {self} is over the limit of {MAX_LISTED:,} numbers."
        if ability == "weights" and self.softmin_size > MAX_SOFTMIN:
            return (
                f"Exponential weights on {self} keep {self.softmin_size:,} numbers, which is over "
                f"the limit of {MAX_SOFTMIN:,}."
            )
        return None

    def members(self) -> Floats:
        """All ``count`` subsets, one per row."""
        self._refuse("list")

    def numbered(self, numbers: Array) -> Bits:
        """The subsets with these numbers, counting from 0 in binary order: bit i is item i."""
        return self._in_binary_order.take(numbers, axis=0)

    def softmin(self, losses: Floats) -> Floats:
        """The marginals of the weights exp(-losses . X). They may be written over ``losses``."""
        self._refuse("weights")

    def sample_softmin(self, losses: Floats, uniforms: Floats) -> Array:
        """A subset X, with a probability proportional to exp(-losses . X).

        ``uniforms`` has a random number in [0, 1) for each item.
        """
        self._refuse("weights")

    def draw_softmin(self, losses: Floats, uniforms: Floats) -> tuple[Array, Any]:
        """The results of ``sample_softmin`` and ``softmin``, as a pair.

        If the marginals are costly, a function that gives them stands in their place.
        """
        return self.sample_softmin(losses, uniforms), lambda: self.softmin(losses)

    @functools.cached_property
    def softmin_size(self) -> int:
        """How many numbers ``softmin`` works with."""
        return self.n

    def sample(self, probabilities: Floats, draw: Uniforms) -> Array:
        """A subset that has each item with its probability, as booleans.

        Each call of ``draw()`` gives a new uniform number for each item.
        """
        self._refuse("marginals")

    def balanced(self, link: Link, values: Floats) -> Floats:
        """``values``, shifted by the least that lets ``link`` give marginals that can be played.

        ``link`` turns each item's value into a probability. It must fall from 1 to 0 as the value
        grows.
        """
        self._refuse("projection")

    def project(self, link: Link, values: Floats) -> Floats:
        """``link(values + c)``, with the shift c that makes these the marginals of a legal draw.

        ``link`` is as in ``balanced``, which finds the shift.
        """
        return link(self.balanced(link, values))

    def __str__(self) -> str:
        return type(self).__name__

    @functools.cached_property
    def _in_binary_order(self) -> Bits:
        members = np.asarray(self.members(), np.int8)
        return members[np.lexsort(members.T)]

    def _defines(self, name: str) -> bool:
        return getattr(type(self), name) is not getattr(DecisionSet, name)

    def _refuse(self, ability: str) -> NoReturn:
        raise UnplayableError(self.lacks(ability))
