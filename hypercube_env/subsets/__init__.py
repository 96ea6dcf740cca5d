"""The decision sets: which subsets a player may pick."""

import functools

from hypercube_env.subsets.base import DecisionSet
from hypercube_env.subsets.cube import Cube
from hypercube_env.subsets.k_subsets import KSubsets
from hypercube_env.subsets.playable import PlayableSet

__all__ = ["Cube", "DecisionSet", "KSubsets", "PlayableSet", "subsets_of"]


@functools.lru_cache
def subsets_of(n: int, k: int | None) -> PlayableSet:
    return Cube(n) if k is None else KSubsets(n, k)
