"""What each kind of feedback reveals. Nothing else in the model asks which kind it is."""

from typing import NamedTuple

import numpy as np

from agents.core.tracking.changes import ChangingMeans
from agents.core.tracking.lags import Lags
from agents.core.tracking.noise import NoiseWhileExploring
from hypercube_env.arrays import Floats, item_sums

# The usual action is the mean of about this many rounds, which is long enough to hide single tries.
USUAL_MEMORY = 50


class Reading(NamedTuple):
    """A round's observations: one for each item, or one total. All is 0 where nothing was seen."""

    seen: Floats  # 1 for each observation that was made
    effects: Floats  # the part of it that the last round explains
    residuals: Floats  # what neither those nor the means explain
    spread: Floats  # the variance of that, in units of the noise's
    features: Floats  # the last round's features behind it
    surprise: Floats  # each item's share of the residuals


class Feedback:
    """By default, each item that is ``involved`` shows its own loss.

    Attributes:
        shows_items: Whether an observation is one item's loss, and not a total.
        depends_on_action: Whether an item must be tried before anything is known of it.
        only_choosing_tells: Whether leaving an item out reveals nothing of it.
        sharpness: Tracker's draw is this many times narrower than the posterior.
    """

    shows_items, depends_on_action, only_choosing_tells = True, True, False
    sharpness: float

    def involved(self, point: Floats) -> Floats:
        """The factor with which each item's loss enters what is observed."""
        return point

    def terms(self, point: Floats) -> Floats:
        """How many losses each observation adds up."""
        return self.involved(point)

    def read(
        self, point: Floats, losses: Floats, means: ChangingMeans, lags: Lags, t: int
    ) -> Reading:
        seen = self.involved(point)
        effects = lags.offset * seen
        residuals = (losses - means.mean) * seen - effects
        features = lags.features * seen
        return Reading(seen, effects, residuals, 1 + means.variance, features, residuals)

    def variance(self, means: ChangingMeans, noise: Floats) -> Floats:
        """The doubt about each item's mean."""
        return means.variance * noise


class AllLosses(Feedback):
    """Full feedback. Nothing needs exploring, so the draw only has to be unpredictable."""

    depends_on_action, sharpness = False, 8

    def involved(self, point: Floats) -> Floats:
        return np.ones_like(point)


class ChosenLosses(Feedback):
    """Semi-bandit feedback. The draw explores, so it is nearly as wide as the posterior."""

    only_choosing_tells, sharpness = True, 1.1


class TotalLoss(Feedback):
    """Bandit feedback. Each item's exploration is noise for the others, so it draws narrower."""

    shows_items, sharpness = False, 1.8

    def __init__(self, usual: Floats, edge: int) -> None:
        """``usual`` is the mean of the recent actions, and ``edge`` the length of the cube's."""
        self.usual, self.edge = usual, edge
        self.exploring = NoiseWhileExploring(usual.shape)

    def terms(self, point: Floats) -> Floats:
        return item_sums(point)

    def read(
        self, point: Floats, losses: Floats, means: ChangingMeans, lags: Lags, t: int
    ) -> Reading:
        effects = item_sums(lags.offset * point)
        residual = losses - effects - item_sums(means.mean * point)
        # The total of the usual action is well known, so only what differs from it is in doubt.
        departure = (point - self.usual) ** 2
        spread = 1 + item_sums(means.variance * departure)
        size = item_sums(point * point)
        seen = np.minimum(size, 1)  # the empty subset's total is 0, however noisy the losses are
        self.exploring.add(residual, seen * departure / self.edge**2)
        self.usual += (point - self.usual) / min(t + 2, USUAL_MEMORY)
        features = item_sums(lags.features * point)
        surprise = point * (residual / np.maximum(size, 1))
        return Reading(seen, effects, residual, spread, features, surprise)

    def variance(self, means: ChangingMeans, noise: Floats) -> Floats:
        # Until an item has been explored, the other items' means blur a total as noise does.
        blur = self.exploring.variance(noise + item_sums(means.mean**2))
        # What lies above the first variance is doubt about a change, and owes nothing to noise.
        learned = np.minimum(means.variance, 1 / means.unit)
        return means.variance * noise + learned * np.maximum(blur - noise, 0)


def feedback_for(kind: str, usual: Floats, edge: int) -> Feedback:
    if kind == "bandit":
        return TotalLoss(usual, edge)
    return AllLosses() if kind == "full" else ChosenLosses()
