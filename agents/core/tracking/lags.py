"""What the last round says about this one: momentum, reversal and fatigue."""

import numpy as np

from hypercube_env.arrays import Floats, item_sums

# A coefficient is tested in every round, so a lower threshold would often be passed by chance.
STANDARD_ERRORS = 5
# Each coefficient starts as if so many observations had shown no effect.
RIDGE = 10
# This keeps the regression solvable if the two features move together, as they do in a cycle.
INFLATION = 1.001


class Lags:
    """A regression, shared by all items, of their residuals on two features of the round before.

    The features are an item's last residual, and whether it was chosen. A coefficient counts only
    for what it has beyond five standard errors.

    Attributes:
        offset: What they add to each item's mean loss in this round.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.features, self.offset = np.zeros((2, *shape)), np.zeros(shape)
        self.gram, self.moments = np.zeros((2, 2, *shape[:-1], 1)), np.zeros((2, *shape[:-1], 1))
        self.coefficients = np.zeros_like(self.moments)

    def fit(self, features: Floats, residuals: Floats, noise: Floats, redundancy: Floats) -> None:
        """``features`` are those of the observations that had these ``residuals``."""
        self.gram += item_sums(features[:, None] * features)
        self.moments += item_sums(features * residuals)
        (first, cross), (_, second) = self.gram
        a, d = INFLATION * first + RIDGE * noise, INFLATION * second + RIDGE
        u, v = self.moments
        fitted = np.stack([d * u - cross * v, a * v - cross * u]) / (a * d - cross * cross)
        evidence = fitted**2 * np.stack([first, second]) / (noise * redundancy)
        self.coefficients = fitted * (1 - 1 / np.maximum(evidence / STANDARD_ERRORS**2, 1))
        self.coefficients[0] = np.clip(self.coefficients[0], -1, 1)

    def advance(self, surprise: Floats, chosen: Floats) -> None:
        """``surprise`` is what neither the means nor the offset foresaw."""
        self.features = np.stack([self.coefficients[0] * self.features[0] + surprise, chosen])
        effects = self.coefficients * self.features
        self.offset = effects[0] + effects[1]

    @np.errstate(under="ignore")
    def later(self, ahead: int, chosen: Floats) -> Floats:
        """The offset that many rounds ahead, after the choice ``chosen`` in the round before."""
        momentum, fatigue = self.coefficients
        return momentum**ahead * self.features[0] + fatigue * chosen

    def forget(self) -> None:
        """For a round that does not follow the last one."""
        self.features, self.offset = np.zeros_like(self.features), np.zeros_like(self.offset)
