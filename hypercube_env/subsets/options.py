"""Named options with a few values each, as the items of a game."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hypercube_env.arrays import Array


class OptionSpace:
    """If all options have two values, each is one item, which is 1 for its second value.

    Otherwise each value is an item, and each option a group. A *choice* has, for each option, the
    position of its value.
    """

    def __init__(self, values: Mapping[str, Sequence[Any]]) -> None:
        self.values = {name: list(each) for name, each in values.items()}
        self.sizes = [len(each) for each in self.values.values()]
        self.is_cube = set(self.sizes) == {2}
        self.n = len(self.sizes) if self.is_cube else sum(self.sizes)
        self.decision_set = None if self.is_cube else f"groups(sizes={self.sizes})"

    @functools.cached_property
    def items(self) -> list[str]:
        shown = slice(self.is_cube, None)
        return [f"{name}={each}" for name, values in self.values.items() for each in values[shown]]

    def bits_of(self, choices: Array) -> Array:
        if self.is_cube:
            return choices > 0
        bits = np.zeros((*choices.shape[:-1], self.n), bool)
        np.put_along_axis(bits, choices + self._starts(), True, -1)
        return bits

    def choice_of(self, bits: Array) -> Array:
        return (bits > 0).astype(int) if self.is_cube else np.flatnonzero(bits) - self._starts()

    def named(self, choice: Array) -> dict[str, Any]:
        return {name: self.values[name][at] for name, at in zip(self.values, choice, strict=True)}

    def place_values(self) -> Array:
        """Their sum over a subset's items numbers the combinations from 0."""
        radices = np.cumprod(self.sizes) // self.sizes
        if self.is_cube:
            return radices
        return radices.repeat(self.sizes) * (np.arange(self.n) - self._starts().repeat(self.sizes))

    def _starts(self) -> Array:
        return np.cumsum(self.sizes) - self.sizes
