"""The action spaces of games in which not every subset may be played."""

import copy
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.vector.utils import batch_space

from hypercube_env.arrays import Bits


class ExactlyK(spaces.MultiBinary):
    """A ``MultiBinary`` whose members have exactly ``k`` ones along the last axis."""

    def __init__(self, n: Any, k: int, seed: int | np.random.Generator | None = None) -> None:
        super().__init__(n, seed)
        self.k = k

    def sample(self, mask: Any = None, probability: Any = None) -> Bits:
        _refuse_masks(self, mask, probability)
        first = np.broadcast_to(np.arange(self.shape[-1]) < self.k, self.shape)
        return self.np_random.permuted(first, axis=-1).astype(np.int8)

    def contains(self, x: Any) -> bool:
        return super().contains(x) and bool(np.all(np.sum(x, -1) == self.k))

    def __repr__(self) -> str:
        return f"MultiBinary({self.n}, k={self.k})"

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, ExactlyK) and (self.shape, self.k) == (other.shape, other.k)


@batch_space.register(ExactlyK)
def _batched(space: ExactlyK, n: int = 1) -> ExactlyK:
    """Gymnasium would make a Box of it, whose samples have any count."""
    return ExactlyK((n, *space.shape), space.k, copy.deepcopy(space.np_random))


class Members(spaces.MultiBinary):
    """A ``MultiBinary`` whose members lie in a decision set along the last axis."""

    def __init__(self, n: Any, subsets: Any, seed: int | np.random.Generator | None = None) -> None:
        super().__init__(n, seed)
        self.subsets = subsets

    def sample(self, mask: Any = None, probability: Any = None) -> Bits:
        _refuse_masks(self, mask, probability)
        return self.subsets.uniform(self.np_random.random(self.shape)).astype(np.int8)

    def contains(self, x: Any) -> bool:
        return super().contains(x) and bool(np.all(self.subsets.contains(np.asarray(x, np.int8))))

    def __repr__(self) -> str:
        return f"MultiBinary({self.n}, {self.subsets})"

    def __eq__(self, other: Any) -> bool:
        same_shape = isinstance(other, Members) and self.shape == other.shape
        return same_shape and self.subsets == other.subsets


@batch_space.register(Members)
def _batched_members(space: Members, n: int = 1) -> Members:
    return Members((n, *space.shape), space.subsets, copy.deepcopy(space.np_random))


def _refuse_masks(space: spaces.MultiBinary, mask: Any, probability: Any) -> None:
    if mask is not None or probability is not None:
        raise ValueError(f"{space} samples uniformly. To mask subsets, use DiscreteActions.")
