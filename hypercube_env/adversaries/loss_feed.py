"""Collects the losses of every run's adversary, and holds them to the rules."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hypercube_env.adversaries.base import Adversary, ObliviousAdversary, adversary_name
from hypercube_env.arrays import Array, Floats, total
from hypercube_env.game import Game, is_set
from hypercube_env.legacy.pickles import Upgradable
from hypercube_env.rules import allowed_losses, best_loss, block_rounds, feedback_of
from hypercube_env.runs import RunGenerators, is_batched

SMALL_ROUND = 256
Question = Callable[[Any], object]  # puts one to an adversary
# What a round shows at once, what the player pays, and the regret so far.
Settled = tuple[Array, Floats, Floats]


class Feed(Upgradable, ABC):
    """One copy of an adversary for each run, unless one can play them all.

    Attributes:
        losses: Those of the last round. An objective has none.
        expected: Their means, while ``expects`` is set.
        best: An objective's best subset. With losses, that is known only afterwards.
    """

    def __init__(self, adversary: Adversary, game: Game, batch: tuple[int, ...]) -> None:
        self.game, self.batch = game, batch
        self.name, self.expects = adversary_name(adversary), False
        self.losses: Floats | None = None
        self.expected: Floats | None = None
        self.best: Any = None
        self.adversaries: list[Any] = [adversary]
        self.adversaries += [copy.deepcopy(adversary) for _ in range(self._copies() - 1)]

    def reset(self, rngs: Sequence[Any]) -> None:
        for adversary, rng in zip(self.adversaries, rngs, strict=True):
            Adversary.reset(adversary, self.game, rng)  # in case an override forgets to
            adversary.reset(self.game, rng)

    @abstractmethod
    def settle(self, t: int, point: Floats) -> Settled:
        """Play round ``t``. It may write over ``point``."""

    def _copies(self) -> int:
        return math.prod(self.batch)


class LossFeed(Feed):
    """For the adversaries that give each item a loss."""

    def reset(self, rngs: Sequence[Any]) -> None:
        super().reset(rngs)
        self.sums, self.paid = np.zeros((*self.batch, self.game.n)), np.zeros(self.batch)[()]

    def settle(self, t: int, point: Floats) -> Settled:
        self.losses = None  # frees their memory for this round's
        losses, best = self.exchange(t, point)
        costs = np.multiply(point, losses, point)  # in place: adversaries get only copies of it
        paid = total(costs)
        self.losses, self.paid = losses, self.paid + paid
        return feedback_of(self.game, losses, costs, paid), paid, self.paid - best

    @abstractmethod
    def exchange(self, t: int, point: Floats) -> tuple[Floats, Floats]:
        """Fix the losses of round ``t``, and only then show the adversaries a copy of ``point``.

        Returns the losses, and the total loss of the best fixed vertex up to and with this round.
        """

    def _tally(self, losses: Floats) -> tuple[Floats, Floats]:
        self.sums += losses
        return losses, best_loss(self.game, self.sums)

    def _numbers(
        self, answer: object, shape: tuple[int, ...], t: int, shared: bool = False
    ) -> Array:
        """The answer as an array. If it may be ``shared``, one loss vector will do for all."""
        try:
            values = np.asarray(answer)
        except ValueError:
            raise self._bad_answer(t, "a ragged list", f"an array of shape {shape}") from None
        if values.dtype.kind not in "biuf":
            raise self._bad_answer(t, f"{answer!r:.40}", f"real numbers of shape {shape}")
        if values.shape != shape and not (shared and values.shape == shape[-1:]):
            raise self._bad_answer(t, f"shape {values.shape}", f"shape {shape}")
        return values

    def _check_range(self, block: Array, start: int) -> None:
        """``block`` has axes of rounds, runs and items. NaN fails both comparisons."""
        least, most = allowed_losses(self.game.loss_range)
        if not (block.min() >= least and block.max() <= most):
            t, run, item = np.argwhere(~((block >= least) & (block <= most)))[0]
            low, high = self.game.loss_range
            cure = ", or else widen loss_range=" if is_set(self.game, "loss_range") else ""
            found = f"{block[t, run, item]} for item {item}"
            raise self._bad_answer(
                start + t, found, f"finite losses in the range [{low:g}, {high:g}]{cure}"
            )

    def _bad_answer(self, t: int, found: str, wanted: str) -> ValueError:
        return ValueError(
            f"The adversary {self.name!r} returned {found} in round {t}. It must return {wanted}."
        )


class AdaptiveFeed(LossFeed):
    def exchange(self, t: int, point: Floats) -> tuple[Floats, Floats]:
        if self.expects:
            self.expected = self._ask(lambda adversary: adversary.expected_loss(t), t)
        losses = self._ask(lambda adversary: adversary.loss(t), t)
        self._show(point.copy())
        return self._tally(losses)

    def _show(self, point: Floats) -> None:
        for adversary, action in zip(self.adversaries, point.reshape(-1, self.game.n), strict=True):
            adversary.observe(action)

    def _ask(self, question: Question, t: int) -> Floats:
        losses = np.empty((len(self.adversaries), self.game.n))
        for run, adversary in enumerate(self.adversaries):
            losses[run] = self._numbers(question(adversary), (self.game.n,), t)
        self._check_range(losses[None], t)
        return losses.reshape(self.sums.shape)


class BatchedFeed(AdaptiveFeed):
    def reset(self, rngs: Sequence[Any]) -> None:
        super().reset([RunGenerators(rngs)] if self.batch else rngs)

    def _show(self, point: Floats) -> None:
        self.adversaries[0].observe(point)

    def _ask(self, question: Question, t: int) -> Floats:
        answer, losses = question(self.adversaries[0]), np.empty(self.sums.shape)
        losses[...] = self._numbers(answer, losses.shape, t, shared=True)
        self._check_range(losses.reshape(1, -1, self.game.n), t)
        return losses

    def _copies(self) -> int:
        return 1


class ObliviousFeed(LossFeed):
    def reset(self, rngs: Sequence[Any]) -> None:
        super().reset(rngs)
        self.start = self.stop = 0
        # It widens to floats unless all losses are int8. Those of coins are, and move far faster.
        self.store: Array = np.zeros((block_rounds(self.game), len(rngs), self.game.n), np.int8)

    def exchange(self, t: int, point: Floats) -> tuple[Floats, Floats]:
        if t == self.stop:
            self._fetch(t, min(t + len(self.store), self.game.horizon))
        if self.expects:
            self.expected = self.means[(t - self.start) % len(self.means)]
        if self.bests is None:
            losses = self.store[t - self.start].reshape(point.shape)
            return self._tally(losses.astype(np.float64, copy=False))
        return self.block[t - self.start], self.bests[t - self.start]

    def _fetch(self, start: int, stop: int) -> None:
        rounds, n = stop - start, self.game.n
        if self.expects:
            self.means = self._fetch_means(start, stop)
        for run, adversary in enumerate(self.adversaries):
            answer = self._numbers(adversary.losses(start, stop), (rounds, n), start)
            if answer.dtype != np.int8:
                self.store = self.store.astype(np.float64, copy=False)
            self.store[:rounds, run] = answer
        self._check_range(self.store[:rounds], start)
        self.start, self.stop = start, stop
        self.bests: Floats | None = None
        if self.sums.size <= SMALL_ROUND:
            # This adds as _tally does, but in one call, as calls are most of a small round's cost.
            self.block = self.store[:rounds].reshape(rounds, *self.batch, n).astype(np.float64)
            running = np.concatenate([self.sums[None], self.block]).cumsum(0)[1:]
            self.sums, self.bests = running[-1], best_loss(self.game, running)

    def _fetch_means(self, start: int, stop: int) -> Floats:
        """Means that are broadcast over the rounds are kept once."""
        shape = (stop - start, self.game.n)
        rows = [
            self._numbers(adversary.expected_losses(start, stop), shape, start, shared=True)
            for adversary in self.adversaries
        ]
        rows = [np.broadcast_to(row, shape) for row in rows]
        steady = not any(row.strides[0] for row in rows)
        means = np.stack([row[:1] if steady else row for row in rows], 1, dtype=np.float64)
        self._check_range(means, start)
        return means.reshape(-1, *self.sums.shape)


def loss_feed(adversary: Adversary, game: Game, batch: tuple[int, ...]) -> Feed:
    if isinstance(adversary, ObliviousAdversary):
        return ObliviousFeed(adversary, game, batch)
    return (BatchedFeed if is_batched(adversary) else AdaptiveFeed)(adversary, game, batch)
