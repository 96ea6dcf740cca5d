"""A loss is an item's changing mean, plus the effects of the last round, plus noise."""

from typing import Any, NamedTuple

import numpy as np

from agents.core.tracking.changes import ChangingMeans
from agents.core.tracking.feedback import feedback_for
from agents.core.tracking.foresight import Foresight
from agents.core.tracking.lags import Lags
from agents.core.tracking.noise import Noise
from agents.core.tracking.tries import LeastTries, Tries, blind_share
from hypercube_env.arrays import Array, Floats, item_sums
from hypercube_env.game import Game
from hypercube_env.legacy.pickles import Upgradable
from hypercube_env.rules import edge_length, feedback_kind


class Forecast(NamedTuple):
    """What the model knows of a round when it is played."""

    number: int  # counting from 0
    tries: Any  # the items that the agent meant to choose
    means: Floats | None  # None if no earlier round was still waiting


class LossModel(Upgradable):
    """Joins the parts: ``means``, ``lags`` and ``noise`` explain what the ``feedback`` reveals.

    Attributes:
        t: How many rounds it has observed.
        next_round: The number of the round after the one that it observed last. It differs from
            ``t`` if answers are lost, or come out of order.
        last_bits: The latest action, whose feedback may be yet to come.
    """

    def __init__(self, game: Game, shape: tuple[int, ...]) -> None:
        subsets, share, signed = game.subsets, game.subsets.share, game.domain == "signed"
        share = (subsets.size or subsets.largest / 2) / game.n if share is None else share
        self.centre = 0.0 if signed else share  # the mean of a uniform action
        self.edge, per_run = edge_length(game), (*shape[:-1], 1)
        self.feedback = feedback_for(feedback_kind(game), np.full(shape, self.centre), self.edge)
        if self.feedback.shows_items:
            in_a_total, self.noise = None, Noise(shape)
        else:
            in_a_total, self.noise = game.n * float(1 if signed else np.mean(share)), Noise(per_run)
        self.means = ChangingMeans(shape, in_a_total, subsets.size is None)
        self.lags, self.foresight = Lags(shape), Foresight(shape)
        self.tries = Tries(
            shape,
            blind_share(game) if self.feedback.only_choosing_tells else 0.0,
            None if subsets.independent else LeastTries(shape),
        )
        self.origin, self.t, self.next_round = np.zeros(per_run), 0, 0
        self.last_bits: Array | None = None

    def predict(self, number: int | None = None) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of each item's expected loss in a round.

        Its ``number`` counts from 0, and is ``next_round`` by default. An item that is owed a try
        has the mean -inf.
        """
        number = self.next_round if number is None else number
        mean = self._mean(number)
        if self.feedback.depends_on_action:
            mean[self.tries.owed(number, is_blind=not self.t)] = -np.inf
        return mean, np.sqrt(self.feedback.variance(self.means, self.noise.variance))

    def forecast(self, number: int) -> Forecast:
        """Note the latest action while its round waits. ``observe`` takes the result back."""
        means = self.means.mean if number > self.next_round else None
        forecast = Forecast(number, 0 if self.last_bits is None else self.last_bits, means)
        self.tries.begin(forecast.tries, number)
        return forecast

    @np.errstate(under="ignore")
    def observe(self, point: Floats, losses: Floats, forecast: Forecast | None = None) -> None:
        """Without a ``forecast``, the round follows the last one observed, and did not wait."""
        forecast = forecast or Forecast(self.next_round, 0, None)
        if forecast.number != self.next_round:
            self.lags.forget()
        if not self.means.absolute:
            losses = self._from_origin(point, losses)
        reading = self.feedback.read(point, losses, self.means, self.lags, self.t)
        seen, effects, residuals, spread, features, surprise = reading
        own_losses = losses if self.feedback.only_choosing_tells else None
        self.tries.end(forecast.tries, forecast.number, point > 0, own_losses)
        if forecast.means is not None and self.feedback.shows_items:
            level = self.means.level
            self.foresight.add(forecast.means - level, (losses - level) * seen - effects)

        self.noise.add(residuals / np.sqrt(spread), seen)
        noise, redundancy = self.noise.variance, self.noise.redundancy(seen)
        self.means.observe(
            self.feedback.involved(point), losses - effects, noise, redundancy, self.t
        )
        self.means.pass_time(noise)
        self.lags.fit(features, residuals + effects, self.noise.pooled, redundancy)
        self.lags.advance(surprise, point - self.centre)
        self.t, self.next_round = self.t + 1, forecast.number + 1

    def item_noise(self) -> Floats:
        """The standard deviation of one item's loss."""
        return np.sqrt(self.noise.variance / self.means.unit)

    def _mean(self, number: int) -> Floats:
        unseen = number - self.next_round
        if not unseen or self.last_bits is None:
            return self.means.mean + self.lags.offset
        point = self.last_bits if self.edge == 1 else 2.0 * self.last_bits - 1
        means = np.where(self.foresight.misleads(), self.means.level, self.means.mean)
        return means + self.lags.later(unseen + 1, point - self.centre)

    def _from_origin(self, point: Floats, losses: Floats) -> Floats:
        """If all subsets have one size, no loss is special, so the first mean stands for 0."""
        terms = self.feedback.terms(point)
        if not self.t:
            self.origin = item_sums(losses) / item_sums(terms)
        return losses - self.origin * terms
