"""The decision sets: all subsets, or those of exactly k items."""

import functools

from hypercube_env.subsets.base import Subsets
from hypercube_env.subsets.cube import Cube
from hypercube_env.subsets.k_subsets import KSubsets

__all__ = ["Cube", "KSubsets", "Subsets", "subsets_of"]


@functools.lru_cache
def subsets_of(n: int, k: int | None) -> Subsets:
    return Cube(n) if k is None else KSubsets(n, k)
