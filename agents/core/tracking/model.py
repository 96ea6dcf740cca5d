"""A loss is an item's changing mean, plus the effects of the last round, plus noise."""

import functools
from typing import Any, NamedTuple

import numpy as np

from agents.core.tracking.changes import ChangingMeans
from agents.core.tracking.foresight import Foresight
from agents.core.tracking.lags import Lags
from agents.core.tracking.noise import Noise, NoiseWhileExploring
from agents.core.tracking.tries import LeastTries
from hypercube_env.arrays import Array, Floats, item_sums
from hypercube_env.game import Game
from hypercube_env.rules import edge_length, feedback_kind

USUAL_MEMORY = 50


class _Reading(NamedTuple):
    """A round's observations: one for each item, or one total. All is 0 where nothing was seen."""

    seen: Floats  # 1 for each observation that was made
    effects: Floats  # the part of it that the last round explains
    residuals: Floats  # what neither those nor the means explain
    spread: Floats  # the variance of that, in units of the noise's
    features: Floats  # the last round's features behind it
    surprise: Floats  # each item's share of the residuals


class Turn(NamedTuple):
    """What the model knows of a round when it is played."""

    number: int  # counting from 0
    tries: Any  # the items that the agent meant to choose
    means: Floats | None  # None if no earlier round was still waiting


class LossModel:
    last_bits: Array | None = None  # the latest action, whose feedback may be yet to come
    waiting: Any = 0  # each item's tries whose feedback has not come
    blind_share = 0.0  # how often an item on the cube is tried until the first feedback comes
    skew = 0  # by how much the number of the round after the last one observed is above t

    def __init__(self, game: Game, shape: tuple[int, ...]) -> None:
        self.feedback, self.edge = feedback_kind(game), edge_length(game)
        totals, signed = self.feedback == "bandit", game.domain == "signed"
        subsets, share = game.subsets, game.subsets.share
        share = (subsets.size or subsets.largest / 2) / game.n if share is None else share
        self.centre = 0.0 if signed else share  # the mean of a uniform action
        in_a_total = game.n * (1 if signed else float(np.mean(share)))
        self.means = ChangingMeans(shape, in_a_total if totals else None, subsets.size is None)
        self.noise = Noise((*shape[:-1], 1) if totals else shape)
        self.exploring, self.lags = NoiseWhileExploring(shape), Lags(shape)
        self.usual = np.full(shape, self.centre)  # the mean of the recent actions
        self.k = None if subsets.independent else subsets.largest
        self.origin, self.counts = np.zeros((*shape[:-1], 1)), np.zeros(shape)
        self.t = 0
        if self.feedback == "semi-bandit":
            # Before any feedback, a try is as good as a coin flip, and tells twice as much. That is
            # worth less the later it arrives. A few rounds without the item show any fatigue.
            self.blind_share = 0.5 + 0.3 * (1 - (game.delay / game.horizon) ** 2)

    @functools.cached_property
    def least_tries(self) -> LeastTries:
        """Made when first needed, as a pickle of release 0.3 has none."""
        return LeastTries(self.counts.shape)

    @functools.cached_property
    def foresight(self) -> Foresight:
        return Foresight(self.counts.shape)

    def predict(self, number: int | None = None) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of each item's expected loss in a round.

        Its ``number`` counts from 0. By default it is the round after the last one observed.
        """
        number = self.t + self.skew if number is None else number
        mean, noise = self._mean(number), self.noise.variance
        variance = self.means.variance * noise
        if self.feedback == "bandit":
            # Until an item has been explored, the other items' means blur a total as noise does.
            blur = self.exploring.variance(noise + item_sums(self.means.mean**2))
            # What lies above the first variance is doubt about a change, and owes nothing to noise.
            learned = np.minimum(self.means.variance, 1 / self.means.unit)
            variance += learned * np.maximum(blur - noise, 0)
        if self.feedback != "full":
            tries = self.counts + self.waiting  # or a try would be repeated until it is answered
            mean[tries <= self._least(tries, number)] = -np.inf
        return mean, np.sqrt(variance)

    def end_turn(self, number: int) -> Turn:
        """Count the latest action's tries while they wait. ``observe`` takes the result back."""
        means = self.means.mean if number > self.t + self.skew else None
        turn = Turn(number, 0 if self.last_bits is None else self.last_bits, means)
        self.waiting = self.waiting + turn.tries
        return turn

    def item_noise(self) -> Floats:
        """The standard deviation of one item's loss."""
        return np.sqrt(self.noise.variance / self.means.unit)

    @np.errstate(under="ignore")
    def observe(self, point: Floats, losses: Floats, turn: Turn | None = None) -> None:
        """Without a ``turn``, the round follows the last one observed, and did not wait."""
        if turn:
            self._take_back(turn)
        if not self.means.absolute:
            losses = self._from_origin(point, losses)
        self.counts += point > 0
        if self.k and self.feedback == "semi-bandit":
            self.least_tries.observe(point > 0, losses)
        read = self._read_total if self.feedback == "bandit" else self._read_items
        seen, effects, residuals, spread, features, surprise = read(point, losses)
        if turn and turn.means is not None and self.feedback != "bandit":
            level = self.means.level
            self.foresight.add(turn.means - level, (losses - level) * seen - effects)
        self.noise.add(residuals / np.sqrt(spread), seen)
        redundancy = self.noise.redundancy(seen)

        involved = seen if self.feedback == "full" else point
        self.means.observe(involved, losses - effects, self.noise.variance, redundancy, self.t)
        self.means.pass_time(self.noise.variance)
        self.lags.fit(features, residuals + effects, self.noise.pooled, redundancy)
        self.lags.advance(surprise, point - self.centre)
        self.t += 1

    def _least(self, tries: Floats, number: int) -> Any:
        if self.k:
            return self.least_tries(tries, number)
        return max(number**0.5 / 2, 0 if self.t else self.blind_share * number)

    def _take_back(self, turn: Turn) -> None:
        self.waiting = self.waiting - turn.tries
        if turn.number != self.t + self.skew:
            self.lags.forget()
            self.skew = turn.number - self.t

    def _mean(self, number: int) -> Floats:
        unseen = number - self.t - self.skew
        if not unseen or self.last_bits is None:
            return self.means.mean + self.lags.offset
        point = self.last_bits if self.edge == 1 else 2.0 * self.last_bits - 1
        means = np.where(self.foresight.misleads(), self.means.level, self.means.mean)
        return means + self.lags.later(unseen + 1, point - self.centre)

    def _from_origin(self, point: Floats, losses: Floats) -> Floats:
        """If all subsets have one size, no loss is special, so the first mean stands for 0."""
        counts = np.ones_like(point) if self.feedback == "full" else point
        counts = item_sums(counts) if self.feedback == "bandit" else counts
        if not self.t:
            self.origin = item_sums(losses) / item_sums(counts)
        return losses - self.origin * counts

    def _read_items(self, point: Floats, losses: Floats) -> _Reading:
        seen = np.ones_like(point) if self.feedback == "full" else point
        effects = self.lags.offset * seen
        residuals = (losses - self.means.mean) * seen - effects
        features = self.lags.features * seen
        return _Reading(seen, effects, residuals, 1 + self.means.variance, features, residuals)

    def _read_total(self, point: Floats, total: Floats) -> _Reading:
        effects = item_sums(self.lags.offset * point)
        residual = total - effects - item_sums(self.means.mean * point)
        # The total of the usual action is well known, so only what differs from it is in doubt.
        departure = (point - self.usual) ** 2
        spread = 1 + item_sums(self.means.variance * departure)
        size = item_sums(point * point)
        seen = np.minimum(size, 1)  # the empty subset's total is 0, however noisy the losses are
        self.exploring.add(residual, seen * departure / self.edge**2)
        self.usual += (point - self.usual) / min(self.t + 2, USUAL_MEMORY)
        features = item_sums(self.lags.features * point)
        surprise = point * (residual / np.maximum(size, 1))
        return _Reading(seen, effects, residual, spread, features, surprise)
