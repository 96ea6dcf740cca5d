"""Takes a base that moves as a random walk out of a regression."""

import numpy as np

from hypercube_env.arrays import Array, Floats

# The variances of the walk's step that are tried, in units of the noise's variance.
SPEEDS = np.array([0, 1e-4, 3e-3, 1e-1, 3])
# So many rows wait, and are then added to the sums in one product.
WAITING = 32


class MovingBase:
    """A Kalman filter of the base for each speed, which runs on the terms as on the total.

    The filter is linear. So what it cannot predict of the total is the same regression on what it
    cannot predict of the terms, with no base and with independent noise. A *row* has a round's
    terms and then its total. Arrays have an axis of speeds before that of runs.

    Attributes:
        level: The prediction of the next row.
        doubt: The variance of that prediction. It is infinite while the base is unknown.
        count: How many rows the sums are worth.
    """

    def __init__(self, runs: int, size: int, keep: float) -> None:
        """With each new row, all earlier ones lose weight by the factor ``keep``."""
        self.keep, self.count = keep, np.zeros(runs)
        self.level = np.zeros((len(SPEEDS), runs, size + 1))
        self.doubt = np.full((len(SPEEDS), runs), np.inf)
        self.log_spreads = np.zeros_like(self.doubt)
        self._sums = np.zeros((len(SPEEDS), runs, size + 1, size + 1))
        self._waiting: list[Floats] = []

    def forget_level(self, runs: Array) -> None:
        self.doubt[:, runs] = np.inf

    def add(self, row: Floats) -> Floats:
        """Returns the row's innovations, scaled to the noise's variance."""
        surprise, spread = row - self.level, self.doubt + 1
        gain, is_known = 1 - 1 / spread, np.isfinite(spread)
        self.level += gain[..., None] * surprise
        self.doubt = gain + SPEEDS[:, None]
        self.count = self.keep * self.count + is_known[0]
        self.log_spreads = self.keep * self.log_spreads + np.log(np.where(is_known, spread, 1))
        innovations = surprise / np.sqrt(spread)[..., None]
        self._waiting.append(innovations)
        if len(self._waiting) == WAITING:
            self._sums, self._waiting = self.sums(), []
        return innovations

    def sums(self) -> Floats:
        """The summed outer products of all innovations."""
        if not self._waiting:
            return self._sums
        ages = np.arange(len(self._waiting))[::-1, None]
        rows = np.stack(self._waiting, -2) * self.keep ** (ages / 2)
        return self.keep ** len(ages) * self._sums + rows.mT @ rows
