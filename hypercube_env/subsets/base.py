"""What every decision set offers. Arrays have the items on their last axis."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from gymnasium import spaces

from hypercube_env.arrays import Array, Bits, Floats

# Gives a new uniform number for each item.
Draw = Callable[[], Floats]
# Gives each item's probability from its own value alone, falling from 1 to 0 as the value grows.
Link = Callable[[Floats], Floats]


class Subsets(ABC):
    """A decision set.

    Attributes:
        independent: Whether each item can be chosen by itself.
        share: An item's probability under uniform play.
        diameter: The most items in which two subsets differ.
        count: The number of subsets, or infinity where it is far beyond listing.
        log_count: The natural logarithm of that number.
        softmin_size: How many numbers ``softmin`` works with.
    """

    n: int
    independent: bool
    share: float
    diameter: int
    count: float
    log_count: float
    softmin_size: int

    @abstractmethod
    def space(self) -> spaces.MultiBinary: ...

    @abstractmethod
    def check(self, bits: Bits) -> Bits:
        """Returns ``bits``, or raises if they are not one of the subsets."""

    @abstractmethod
    def members(self) -> Floats:
        """All subsets, one per row."""

    @abstractmethod
    def numbered(self, numbers: Array) -> Bits:
        """The subsets with these numbers, counting from 0 in binary order: bit i is item i."""

    @abstractmethod
    def best_loss(self, losses: Floats) -> Floats: ...

    @abstractmethod
    def best(self, losses: Array, draw: Draw | None = None) -> Array:
        """The smallest subset of least loss, as booleans. Ties go by ``draw``, or to the first."""

    @abstractmethod
    def leader(self, losses: Floats) -> Floats:
        """Each item's probability to be in the best subset, if ties are broken at random."""

    @abstractmethod
    def softmin(self, losses: Floats) -> Floats:
        """The marginals of the weights exp(-losses . X). They may be written over ``losses``."""

    @abstractmethod
    def sample(self, probabilities: Floats, draw: Draw) -> Array:
        """A subset that has each item with its probability, as booleans."""

    @abstractmethod
    def balanced(self, link: Link, values: Floats) -> Floats:
        """``values`` plus the one number at which ``link`` gives marginals that can be played."""

    def project(self, link: Link, values: Floats) -> Floats:
        """The marginals that ``link`` gives for the balanced ``values``."""
        return link(self.balanced(link, values))
