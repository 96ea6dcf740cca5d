"""Adversaries whose losses are independent flips of -1 or +1. They differ in the means."""

from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from hypercube_env.adversaries.base import ObliviousAdversary
from hypercube_env.arrays import Array, Floats
from hypercube_env.game import Fields, Game
from hypercube_env.options import fraction, integer, positive

# Row b holds the eight bits of the byte b, as signs.
_SIGNS = 2 * np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).view(np.int8) - 1


def fair_signs(rng: np.random.Generator, count: int) -> Array:
    """Fair flips of -1 or +1, at one random bit each."""
    words: Array = rng.bit_generator.random_raw(-(-count // 64))
    return _SIGNS.take(words.astype("<u8", copy=False).view(np.uint8), axis=0).ravel()[:count]


class Rademacher(ObliviousAdversary):
    """Fair coin flips: nothing can be learned, and every agent has the same expected regret."""

    def losses(self, start: int, stop: int) -> Array:
        return fair_signs(self.rng, (stop - start) * self.game.n).reshape(-1, self.game.n)

    def expected_losses(self, start: int, stop: int) -> Floats:
        return np.broadcast_to(0.0, (stop - start, self.game.n))


class BiasedCoins(ObliviousAdversary):
    @abstractmethod
    def means_at(self, rounds: Array) -> Floats:
        """Each item's expected loss, for a column of rounds."""

    def losses(self, start: int, stop: int) -> Array:
        probability = (1 + self.means_at(np.arange(start, stop)[:, None])) / 2
        return 2 * (self.rng.random((stop - start, self.game.n)) < probability).view(np.int8) - 1

    def expected_losses(self, start: int, stop: int) -> Floats:
        means = self.means_at(np.arange(start, stop)[:, None])
        return np.broadcast_to(means, (stop - start, self.game.n))


class Stochastic(BiasedCoins):
    """Coins with fixed means of +gap or -gap, whose signs are drawn anew each episode.

    ``means`` fixes each item's mean instead.
    """

    def __init__(self, gap: float = 0.2, means: ArrayLike | None = None) -> None:
        self.gap = fraction("gap", gap)
        self.given = None if means is None else np.array(means)
        if self.given is not None and not (
            self.given.dtype.kind in "iuf" and self.given.ndim == 1 and np.all(abs(self.given) <= 1)
        ):
            raise ValueError(f"means must be one number from -1 to 1 per item, not {means!r}.")

    def reset(self, game: Game, rng: np.random.Generator) -> None:
        super().reset(game, rng)
        self.means = self.gap * fair_signs(rng, game.n) if self.given is None else self.given

    def means_at(self, rounds: Array) -> Floats:
        return self.means

    def _game_fields(self, asked: Fields) -> Fields:
        return {} if self.given is None else {"n": len(self.given)}


class Switching(Stochastic):
    """Coins with means of +gap or -gap, which all flip at evenly spaced rounds."""

    def __init__(self, gap: float = 0.2, switches: int = 4) -> None:
        super().__init__(gap)
        self.switches = integer("switches", switches, low=0)

    def means_at(self, rounds: Array) -> Floats:
        stretches = min(self.switches + 1, self.game.horizon)
        return self.means * (-1.0) ** (rounds * stretches // self.game.horizon)


class Corrupted(Stochastic):
    """Coins with means of +gap or -gap, which are all flipped for the first share of the game."""

    def __init__(self, gap: float = 0.2, share: float = 0.1) -> None:
        super().__init__(gap)
        self.share = fraction("share", share)

    def means_at(self, rounds: Array) -> Floats:
        return np.where(rounds < round(self.share * self.game.horizon), -self.means, self.means)


class Drifting(BiasedCoins):
    """Coins whose means follow slow sine waves, each with a random phase.

    ``period`` is in rounds, the horizon by default. ``gap`` is the waves' height.
    """

    def __init__(self, period: float | None = None, gap: float = 0.5) -> None:
        self.period = None if period is None else positive("period", period)
        self.gap = fraction("gap", gap)

    def reset(self, game: Game, rng: np.random.Generator) -> None:
        super().reset(game, rng)
        self.phases = rng.random(game.n)

    def means_at(self, rounds: Array) -> Floats:
        turns = rounds / (self.period or self.game.horizon) + self.phases
        return self.gap * np.sin(2 * np.pi * turns)


class Phased(BiasedCoins):
    """Coins with a fixed best subset, under a common shift that flips in ever longer phases.

    k random items, or half of them, have the mean -gap and the rest +gap. In round t, from 1, all
    are shifted by +offset if floor(ln t / ln 1.1) mod 10 < 5, and else by -offset. After the
    experiment of Zimmert, Luo and Wei (2019).
    """

    def __init__(self, gap: float = 0.125, offset: float = 0.875) -> None:
        self.gap, self.offset = fraction("gap", gap), fraction("offset", offset)
        if self.gap + self.offset > 1:
            raise ValueError(
                f"gap={gap} and offset={offset} add up to more than 1, the largest mean of a coin. "
                "Lower one."
            )

    def reset(self, game: Game, rng: np.random.Generator) -> None:
        super().reset(game, rng)
        good = rng.permutation(game.n) < (game.k or game.n // 2)
        self.means = np.where(good, -self.gap, self.gap)

    def means_at(self, rounds: Array) -> Floats:
        rising = np.floor(np.log(rounds + 1) / np.log(1.1)) % 10 < 5
        return self.means + np.where(rising, self.offset, -self.offset)
