"""Separable regularisers for OMD and FTRL: R(x) is a sum of one convex function over the items."""

from abc import ABC, abstractmethod

import numpy as np

from agents.core.bases.tuned_learner import TunedLearner, papers_bound
from agents.core.games.supports import require_ability
from hypercube_env.arrays import Floats, falling_sigmoid
from hypercube_env.game import EnvOrGame
from hypercube_env.options import one_of
from hypercube_env.seeding import Seed

_BISECTIONS = 53


class Regularizer(ABC):
    """A strictly convex function R of one probability, for ``OMD`` and ``FTRL``.

    It is known by its derivative, so write only ``gradient``. ``argmin`` is then found by
    bisection. If you know a closed form, override ``argmin`` too.

    >>> class LogBarrier(Regularizer):
    ...     def gradient(self, x):
    ...         return 1 / (1 - x) - 1 / x
    >>> LogBarrier().argmin(np.array([0.0, 1.5])).round(3)
    array([0.5  , 0.333])
    """

    @abstractmethod
    def gradient(self, x: Floats) -> Floats:
        """R'(x), entry by entry. It may be infinite at 0 and 1."""

    @np.errstate(divide="ignore")
    def argmin(self, slope: Floats) -> Floats:
        """The x in [0, 1] that minimises slope * x + R(x). Override it if it has a closed form."""
        low, high = np.zeros_like(slope), np.ones_like(slope)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            rising = slope + self.gradient(middle) > 0
            low, high = np.where(rising, low, middle), np.where(rising, middle, high)
        return (low + high) / 2


class Entropy(Regularizer):
    """x ln x + (1 - x) ln(1 - x)"""

    def gradient(self, x: Floats) -> Floats:
        return np.log(x) - np.log1p(-x)

    def argmin(self, slope: Floats) -> Floats:
        return falling_sigmoid(slope)


class Euclidean(Regularizer):
    """(x - 1/2)^2 / 2"""

    def gradient(self, x: Floats) -> Floats:
        return x - 0.5

    def argmin(self, slope: Floats) -> Floats:
        return np.clip(0.5 - slope, 0.0, 1.0)


_NAMED: dict[str, type[Regularizer]] = {"entropy": Entropy, "euclidean": Euclidean}


class RegularizedLearner(TunedLearner):
    def __init__(
        self,
        env: EnvOrGame,
        seed: Seed = None,
        *,
        regularizer: str | Regularizer = "entropy",
        eta: float | None = None,
        gamma: float | None = None,
    ) -> None:
        if isinstance(regularizer, str):
            regularizer = _NAMED[one_of("regularizer", regularizer, _NAMED)]()
        if not isinstance(regularizer, Regularizer):
            raise ValueError(
                'regularizer must be "entropy", "euclidean" or an instance of your own subclass of '
                f"agents.Regularizer, not {regularizer!r}."
            )
        with np.errstate(all="ignore"):
            slopes = np.asarray(regularizer.gradient(np.linspace(0, 1, 33)))
            if slopes.shape != (33,) or not np.all(np.diff(slopes) > 0):
                raise ValueError(
                    "A regularizer's gradient must work entry by entry, and rise all the way from "
                    "x = 0 to x = 1, with no NaN at the ends."
                )
        self.regularizer = regularizer
        self._slope_range = (slopes[0], slopes[-1])
        super().__init__(env, seed, eta=eta, gamma=gamma)

    def reset(self, seed: Seed = None) -> None:
        require_ability(self, "projection")
        super().reset(seed)


def entropy_bound(agent: RegularizedLearner) -> float | None:
    return papers_bound(agent) if type(agent.regularizer) is Entropy else None
