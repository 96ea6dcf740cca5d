"""The whole hypercube: every subset may be played."""

import math

import numpy as np
from gymnasium import spaces

from hypercube_env.arrays import Array, Bits, Floats, falling_sigmoid, total
from hypercube_env.subsets.base import Link, Uniforms
from hypercube_env.subsets.playable import PlayableSet


class Cube(PlayableSet):
    """All subsets, so that each item is chosen by itself."""

    independent = True

    def __init__(self, n: int) -> None:
        self.n, self.share, self.diameter, self.log_count = n, 0.5, n, n * math.log(2)
        self.count = 2**n if self.log_count < 40 else math.inf

    def space(self) -> spaces.MultiBinary:
        return spaces.MultiBinary(self.n)

    def check(self, bits: Bits) -> Bits:
        return bits

    def members(self) -> Floats:
        bits = np.indices((2,) * self.n, np.int8).reshape(self.n, -1)
        return bits.T.astype(np.float64, order="C")

    def numbered(self, numbers: Array) -> Bits:
        as_bytes = np.asarray(numbers, "<u8")[..., None].view(np.uint8)
        return np.unpackbits(as_bytes, -1, self.n, "little").view(np.int8)

    def best_loss(self, losses: Floats) -> Floats:
        return total(np.minimum(losses, 0.0))

    def best(self, losses: Array, draw: Uniforms | None = None) -> Array:
        return losses < 0

    def leader(self, losses: Floats) -> Floats:
        return (1 - np.sign(losses)) / 2

    def softmin(self, losses: Floats) -> Floats:
        return falling_sigmoid(losses, out=losses)

    def sample_softmin(self, losses: Floats, uniforms: Floats) -> Array:
        return uniforms < falling_sigmoid(losses)

    def draw_softmin(self, losses: Floats, uniforms: Floats) -> tuple[Array, Floats]:
        x = falling_sigmoid(losses, out=losses)
        return uniforms < x, x

    def uniform(self, uniforms: Floats) -> Array:
        return uniforms < 0.5

    def sample(self, probabilities: Floats, draw: Uniforms) -> Array:
        return draw() < probabilities

    def balanced(self, link: Link, values: Floats) -> Floats:
        return values

    def __str__(self) -> str:
        return f"all subsets of {self.n:,} items"
