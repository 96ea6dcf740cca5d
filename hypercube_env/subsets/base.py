"""What every decision set offers. Arrays have the items on their last axis."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from gymnasium import spaces

from hypercube_env.arrays import Array, Bits, Floats

# Gives a new uniform number for each item.
Draw = Callable[[], Floats]
# Gives each item's chance from its own value alone, falling from 1 to 0 as the value grows.
Link = Callable[[Floats], Floats]


class Subsets(ABC):
    """
    Attributes:
        share: An item's chance under uniform play.
        diameter: The most items in which two subsets differ.
        log_count: The natural logarithm of their number.
        count: Their number, or infinity where it is far beyond listing.
    """

    n: int
    share: float
    diameter: int
    log_count: float
    count: float

    @abstractmethod
    def space(self) -> spaces.MultiBinary: ...

    @abstractmethod
    def check(self, bits: Bits) -> Bits:
        """``bits``, or an error if they are not one of these subsets."""

    @abstractmethod
    def members(self) -> Floats:
        """All of them, one per row."""

    @abstractmethod
    def numbered(self, number: int) -> Bits:
        """Counting from 0, in the order of the binary numbers whose bit i is item i."""

    @abstractmethod
    def best_loss(self, losses: Floats) -> Floats: ...

    @abstractmethod
    def best(self, losses: Array, draw: Draw | None = None) -> Array:
        """The smallest subset of least loss, as booleans. Ties go by ``draw``, or to the first."""

    @abstractmethod
    def leader(self, losses: Floats) -> Floats:
        """Each item's chance to be in the subset of least loss, if ties are broken at random."""

    @abstractmethod
    def sample(self, chances: Floats, draw: Draw) -> Array:
        """A subset that has each item with its chance, as booleans."""

    @abstractmethod
    def balanced(self, link: Link, values: Floats) -> Floats:
        """``values`` plus the one number at which ``link`` gives chances that can be played."""

    def project(self, link: Link, values: Floats) -> Floats:
        """Those chances."""
        return link(self.balanced(link, values))
